#!/usr/bin/env bats
load common

# agree ARGUMENT...: generate, analyze, insert and run see the same graph, which is left in `rows`.
agree() {
    local model=(--buckets 256 --keys 280 "$@") stash
    cuckoolab generate "${model[@]}" >rows
    stash=$(cuckoolab analyze rows --buckets 256 --format csv | sed -n 's/^stash,//p')
    holds "$(cuckoolab analyze "${model[@]}" --format csv)" $'\nstash,'"$stash"$'\n'
    holds "$(cuckoolab insert "${model[@]}" --format csv)" $'\noptimal_stash,'"$stash"$'\n'
    expect ".stash_law[0].stash == $stash" run "${model[@]}" --trials 1 --measure stash
}

@test "each family works in every command, with new functions in each trial" {
    for hash in xxh3 tabulation polynomial multiply-shift identity; do
        agree --choices 3 --hash $hash --key-pattern strided --stride 1000003
        cuckoolab generate --buckets 256 --keys 280 --choices 3 --hash $hash --key-pattern strided \
            --stride 1000003 --trial 1 >next
        same "$(wc -l <next)" 280
        if cmp -s rows next; then echo "$hash" >>unchanged; fi
    done
    same "$(cat unchanged)" identity
    same "$(field 'map(.hash) | join(" ")' query 'SELECT hash FROM runs ORDER BY id')" \
        "xxh3 tabulation polynomial multiply-shift identity"
}

@test "each layout works in every command" {
    seq 280 >keys
    agree --model fuse --segment 16 --choices 3
    agree --model tagged --tag-bits 4 --key-file keys
    agree --model window --window 2 --hash tabulation
}

@test "integer keys are their values, however they are written" {
    seq 0 99 >decimal
    printf '0x%x\n' {0..99} >hex
    local made
    made=$(cuckoolab generate --buckets 1000 --keys 100 --key-pattern consecutive)
    same "$(cuckoolab generate --buckets 1000 --key-file decimal --key-type decimal)" "$made"
    same "$(cuckoolab generate --buckets 1000 --key-file hex --key-type hex)" "$made"
    cuckoolab generate --buckets 1000 --key-file decimal >as-text
    same "$(wc -l <as-text)" 100
    [ "$(cat as-text)" != "$made" ]
    refuses 2 "needs integer keys" generate --buckets 1000 --key-file decimal --hash identity
}

@test "a run records the digest of its keys, and replays only with them" {
    seq -f 'key%g' 100 >keys
    seq -f 'key%g' 2 101 >others
    for file in keys others; do
        cuckoolab run --key-file $file --hash tabulation --buckets 110 --choices 3 --trials 50 \
            --measure stash >/dev/null
    done
    expect 'map(.key_digest) | (unique | length) == 2 and all(test("^[0-9a-f]{32}$"))' \
        query 'SELECT key_digest FROM runs'
    local trial stash
    read -r trial stash < <(field '.[0] | "\(.trial) \(.stash)"' query failures run=1)
    expect ".stash == $stash and .stash > 0 and (.findings | last | test(\"lines \"))" \
        analyze --run 1 --trial "$trial" --key-file keys
    refuses 2 "give that --key-file" analyze --run 1 --trial "$trial"
    refuses 2 "give that --key-file" analyze --run 1 --trial "$trial" --key-file others
}

@test "on consecutive keys xxh3 follows the random model and linear families do not" {
    "$CUCKOOLAB_SOURCE/examples/hash-families.sh" 500 2000 >out
    # xxh3, tabulation, polynomials of degree 1, 2 and 4, multiply-shift, identity
    local verdicts
    mapfile -t verdicts < <(grep -oE '(agrees|differs)$' out)
    same "${verdicts[0]} ${verdicts[4]}" "agrees agrees"
    same "${verdicts[2]} ${verdicts[5]}" "differs differs"
    same "${#verdicts[@]}" 6 # one graph is no sample
}
