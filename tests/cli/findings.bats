#!/usr/bin/env bats
load common

examples=$CUCKOOLAB_SOURCE/examples

# kinds ARGUMENT...: the kinds of analyze's findings, on one line.
kinds() {
    field '.finding_kinds | join(" ")' analyze "$@"
}

# sentence KIND ARGUMENT...
sentence() {
    field ".findings[.finding_kinds | index(\"$1\")]" analyze "${@:2}"
}

# example NAME ARGUMENT...: its output with the wrapping undone.
example() {
    "$examples/$1.sh" "${@:2}" >example.txt || return
    tr -s ' \n' ' ' <example.txt
}

@test "findings come last, and their kinds only for programs" {
    local model=(--buckets 1000 --load 0.3)
    expect '(keys_unsorted | last) == "findings" and (.findings | all(type == "string")) and
        (.findings | length) == (.finding_kinds | length)' analyze "${model[@]}"
    holds "$(cuckoolab analyze "${model[@]}" --format csv)" finding_kinds
    for format in table markdown; do
        cuckoolab analyze --buckets 1e3 --load 0.7 --format $format >out
        holds "$(tail -n 1 out)" "."
        holds "$(sed -n '/findings/,$p' out | tr -s ' \n' ' ')" "so the stash is"
        run -1 grep finding_kinds out
    done
}

@test "overload is told from too few moves" {
    same "$(kinds --buckets 1e3 --choices 3 --load 0.95)" "overload does-not-peel witness"
    same "$(kinds --buckets 1e3 --choices 3 --load 0.88)" "load does-not-peel placeable"
    same "$(kinds --buckets 1e3 --choices 3 --load 0.75)" "load peels placeable"
    holds "$(sentence overload --buckets 1e3 --slots 4 --load 0.999)" \
        "0.999 is above the asymptotic threshold for placement, 0.9804."
    holds "$(sentence load --buckets 9000+1000 --load 0.2)" "placement, 0.3."
    holds "$(sentence load --buckets 1e5 --keys 49999)" "0.49999 is below"
    holds "$(cuckoolab analyze --buckets 9 --keys 1 --format csv)" "given up after too few moves"
}

@test "a replayed failure is bad luck, with its exact odds" {
    local model=(--buckets 200 --load 0.4) trial odds
    cuckoolab run "${model[@]}" --trials 1000 --measure stash >/dev/null
    trial=$(field '.[0].trial' query failures)
    odds=$(field .failure.upper theory "${model[@]}")
    same "$(kinds --run 1 --trial "$trial")" "load bad-luck does-not-peel witness"
    holds "$(sentence bad-luck --run 1 --trial "$trial")" "$(printf '%.3g (exact)' "$odds")"
}

@test "other layouts get no threshold, and overload is told from an unlucky layout" {
    for layout in 'fuse --segment 64 --choices 3' 'tagged --tag-bits 10' 'window --window 2'; do
        for load in 0.3 0.99; do
            # shellcheck disable=SC2086
            expect '(.findings | any(test("asymptotic|0\\.(5|9179|8185|9768)\\b")) | not) and
                (.finding_kinds[0] == "overload") == (.load > 0.9)' \
                analyze --model $layout --buckets 1024 --load $load
        done
    done
    same "$(kinds --model tagged --tag-bits 2 --buckets 512 --slots 4 --load 0.9)" \
        "load unlucky-size does-not-peel witness"
}

@test "a file is judged in the layout that it shows" {
    for layout in 'fuse --segment 64' 'tagged --tag-bits 5' 'window --window 2'; do
        # shellcheck disable=SC2086
        cuckoolab generate --model $layout --buckets 1024 --keys 1000 >rows
        expect ".finding_kinds == [\"layout\", \"load\", \"peels\", \"placeable\"] and
            (.findings[0] | contains(\"--model $layout,\"))" analyze rows --buckets 1024 --slots 4
    done
    cuckoolab generate --choices 3 --buckets 1000 --keys 700 --to xor -o sorted.cnf
    same "$(kinds sorted.cnf)" "load peels placeable"
}

@test "columns that count from 0 in each table get a hint" {
    cuckoolab generate --model directed --buckets 500 --keys 300 >rows
    holds "$(sentence weak-hash rows --buckets 1000)" "give --model partite"
    expect '.finding_kinds[0] == "load"' analyze rows --buckets 1000 --model partite
}

@test "without --buckets a file gets facts, and no test or load" {
    printf '# a comment\n1 2\n3 4\n2 1\n1 2\n' >rows
    same "$(kinds rows)" "size-unknown shared-buckets does-not-peel witness"
    holds "$(sentence shared-buckets rows)" "lines 2, 4 and 5. That alone overfills"
    holds "$(sentence witness rows)" "3 keys (lines 2, 4 and 5) confined to 2 buckets"
    holds "$(kinds rows --buckets 1e6)" "identical-buckets duplicate-keys"
}

@test "a fuse filter's unlucky size" {
    holds "$(example fuse-cliff 40)" "This size is unlucky for the fuse layout"
    holds "$(tr -s ' \n' ' ' <example.txt)" "only 12 of the 14 segments"
    # From the top of the cliff to its foot, and then the two cures.
    tail -n 7 example.txt | awk '{ peeled[NR] = $NF } END {
        exit !(peeled[1] > 0.85 && peeled[5] < 0.15 && peeled[6] > 0.85 && peeled[7] > 0.85) }'
}

@test "keys that differ only in their high bits blame the hash" {
    local text
    text=$(example unmixed-keys)
    holds "$text" "identity, does not mix these keys, which all agree in their lowest 32 bits"
    holds "$text" "(collision test, p < 1e-300)"
    holds "${text##*--hash xxh3}" "findings: - The load 0.2441 is below"
    for buckets in 2^12 2^18; do
        local model=(--key-pattern strided --hash identity --keys 1000 --buckets "$buckets")
        cuckoolab generate "${model[@]}" >rows
        for found in "$(kinds "${model[@]}")" "$(kinds rows --buckets $buckets)"; do
            holds "$found" "bucket-degrees"
            holds "$found" "weak-hash load does-not-peel witness"
            [[ $found != *duplicate-keys* ]]
        done
    done
}

@test "duplicate keys are named by their lines" {
    local text nine="lines 77, 3001, 3002, 3003, 3004, 3005, 3006, 3007 and 3008."
    text=$(example duplicate-keys)
    holds "$text" "one key occurs 9 times, on $nine They are the cause"
    holds "$text" "on lines 5 and 3001. They alone stop peeling"
    local table=(--buckets 1024 --slots 4)
    same "$(kinds --key-file nine.txt "${table[@]}")" "duplicate-keys load does-not-peel witness"
    cuckoolab generate --key-file nine.txt "${table[@]}" >rows
    holds "$(sentence identical-buckets rows "${table[@]}")" "$nine A group of 9"
    holds "$(kinds rows "${table[@]}")" "identical-buckets duplicate-keys load"
    cuckoolab generate --key-file twice.txt --choices 3 --buckets 3900 >rows
    holds "$(field '.findings[0]' analyze rows --buckets 3900)" "lines 5 and 3001."
}

@test "duplicates are told from a weak hash and from overload beside them" {
    { echo '# ids' && seq 0 4096 409600 && echo 0; } >ids
    local weak=(--key-file ids --key-type decimal --hash identity --buckets 128)
    holds "$(sentence duplicate-keys "${weak[@]}")" "lines 2 and 103. They are not the only cause"
    holds "$(sentence identical-buckets "${weak[@]}")" "lines 2, 3, 4,"
    holds "$(kinds --key-file ids --buckets 60)" "duplicate-keys overload"
    { seq 100 && seq 100; } >doubled
    holds "$(sentence duplicate-keys --key-file doubled --buckets 1e4 --slots 2)" \
        "lines 5 and 105; and 95 more groups. The table has room"
    same "$(kinds --key-file doubled --keys 100 --buckets 1e4 --slots 2)" "load peels placeable"
}

@test "a walk gives up where a placement exists" {
    holds "$(example walk-gives-up 2^19 1)" "walk_gave_up 2013265 1 0 1"
}

@test "tiny tables give answers" {
    holds "$(example tiny-tables)" "trials peeled 1000 0"
    holds "$(tr -s ' \n' ' ' <example.txt)" "keys 0 and 1. That alone stops peeling"
    expect '.stash == 0 and (.finding_kinds | last) == "placeable"' analyze --buckets 3 --keys 2
    expect '.placed == 2' insert --buckets 3 --keys 2 --choices 3
    expect '.placed == 1 and .stash == 1' insert --buckets 1 --keys 2 --model tagged --tag-bits 1
}
