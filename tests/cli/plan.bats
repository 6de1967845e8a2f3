#!/usr/bin/env bats
load common

@test "an exact table is the smallest by the law that theory prints" {
    local model=(--keys 1000 --stash 2) buckets
    buckets=$(field 'select(.minimal and .failure.method == "exact" and .stash == 2) | .buckets' \
        plan "${model[@]}" --failure 1e-6)
    expect '0 < .failure.upper and .failure.upper <= 1e-6' theory "${model[@]}" --buckets "$buckets"
    expect '.failure.lower > 1e-6' theory "${model[@]}" --buckets $((buckets - 1))
    [ ! -e cuckoolab.db ]
}

@test "with --buckets it finds the stash, from --keys or --load" {
    expect '.stash == 1 and .buckets == 1000 and .keys == 400 and .ruled_out == 0' \
        plan --buckets 600+400 --load 0.4 --failure 1e-3
    expect '.stash == 0 and .failure.method == "proved" and .minimal and .ruled_out == null' \
        plan --model directed --choices 3 --keys 65536 --buckets 83230 --failure 2^-40
    expect '.stash >= 90' plan --choices 3 --keys 100 --buckets 10 --failure 1e-9
}

@test "a proved table meets the target in theory too, and says that a smaller may do" {
    local model=(--keys 50 --choices 4) buckets
    buckets=$(field 'select((.minimal | not) and (.notes[0] | contains("can be proved"))) | .buckets' \
        plan "${model[@]}" --failure 1e-9)
    expect '.failure.method == "proved" and 0 < .failure.upper and .failure.upper <= 1e-9' \
        theory "${model[@]}" --buckets "$buckets"
}

@test "lists give the options side by side, and one that cannot be met spoils no other" {
    expect 'map([.slots, .stash, .failure.method]) ==
        [[1, 0, "exact"], [1, 1, "exact"], [4, 0, "proved"], [4, 1, "proved"]]' \
        plan --keys 30 --slots 1,4 --stash 0:1 --failure 1e-9
    run --separate-stderr cuckoolab plan --model directed --keys 20 --choices 1,3 --failure 1e-20
    same "$status" 0
    holds "${lines[1]}" none
    holds "${lines[2]}" proved
    # shellcheck disable=SC2154
    holds "$stderr" "option 1: --failure 1e-20 cannot be met"
}

@test "a measured answer is a stored run of the model's own seed, and comes again the same" {
    local call=(plan --keys 60 --choices 3 --failure 0.05 --trials 400 --seed 7 --db a.db) id
    cuckoolab "${call[@]}" --format json --threads 1 >first.json
    id=$(through .failure.run_id <first.json)
    same "$(through '[.failure.method, .buckets, 7, .failure.trials, .failure.failures]' <first.json)" \
        "$(field '.[0] | ["measured", .buckets, .seed, .trials, .count]' query --db a.db \
            "SELECT buckets, seed, r.trials, count FROM runs r JOIN rates USING (run_id)
             WHERE id = $id AND event = 'failure'")"
    satisfies '0 < .failure.upper and .failure.upper <= 0.05 and .buckets > 60' <first.json
    cuckoolab "${call[@]}" --format json --threads 2 | cmp - first.json
}

@test "peeling is measured, needs more room than placing, and serves fuse graphs" {
    local call=(plan --keys 100 --choices 3 --failure 0.2 --trials 100) placed
    placed=$(field .buckets "${call[@]}" --model partite)
    expect "length == 2 and all(.goal == \"peel\" and .failure.method == \"measured\" and
            0 < .failure.upper and .failure.upper <= 0.2 and .buckets > $placed + 10) and
            .[1].buckets % 24 == 0" \
        "${call[@]}" --goal peel --model partite,fuse --segment 24
}

@test "bad input gets one line that says why" {
    refuses 2 "--failure is missing" plan --keys 10
    refuses 2 "give --keys" plan --failure 0.1
    refuses 2 "--load applies only with --buckets" plan --load 0.4 --failure 0.1
    for bad in 0 1 -0.1 -2^-10 2^40 nan 2^-2000 often; do
        refuses 2 "--failure $bad: give a probability" plan --keys 10 --failure "$bad"
    done
    refuses 2 "--keys 0" plan --keys 0 --failure 0.1
    refuses 2 "--buckets or --stash" plan --keys 10 --buckets 30 --stash 1 --failure 0.1
    refuses 2 "use place, peel or solve" plan --keys 10 --failure 0.1 --goal win
    refuses 2 "use exact, proved, asymptotic, estimated or measured" plan --keys 10 --failure 0.1 --method guessed
    refuses 2 "leave out --stash" plan --keys 10 --failure 0.1 --goal peel --stash 1
    refuses 2 "can only be measured" plan --keys 10 --failure 0.1 --goal solve --method proved
    refuses 2 "needs 2 choices" plan --keys 10 --failure 0.1 --choices 2,3 --method exact
    refuses 2 "--trials needs --method" plan --keys 10 --failure 0.1 --method exact --trials 99
    refuses 2 "437 or more" plan --keys 10 --failure 0.01 --trials 100
    refuses 2 "--segment applies only" plan --keys 10 --failure 0.1 --segment 8
    refuses 2 "needs --segment" plan --keys 10 --failure 0.1 --model fuse
    refuses 1 "--failure 2^-40 is out of reach" plan --keys 1000 --failure 2^-40 --goal solve
    refuses 1 "--failure 2^-200 cannot be met" plan --keys 1e6 --failure 2^-200
    [ ! -e cuckoolab.db ]
}

@test "the private set intersection example gives its figures" {
    run -0 --separate-stderr "$CUCKOOLAB_SOURCE/examples/size-for-private-set-intersection.sh" 8
    holds "$output" "2^8 needs a stash of 11 (exact: 2^-42.9)"
    [[ $output =~ partite\ +2\^8\ +542\ +542\ +325\ +2\^-28.[0-9]\ to ]]
}

@test "an estimated table is far smaller than the proved one, and theory agrees with both" {
    local model=(--model partite --choices 3 --keys 1024 --method estimated)
    expect '.buckets == 1216 and .proved.buckets == 1312 and .buckets_per_key == 1216 / 1024 and
        (.minimal | not) and (.threshold - 0.917935 | fabs) < 1e-6 and
        (.failure | .method == "estimated" and .log2_upper <= -40 and .log2_lower > -40.5)' \
        plan "${model[@]}" --failure 2^-40
    expect '.failure.log2_lower > -40' theory "${model[@]}" --buckets 1214 --trials 200
    [ ! -e cuckoolab.db ]
}

@test "without --method the answer stays proved, and the estimate stands beside it" {
    local call=(plan --model partite --slots 4 --keys 200 --failure 2^-20) proved
    proved=$(field 'select(has("estimate") | not) | .buckets' "${call[@]}" --method proved)
    expect ".buckets == $proved and .failure.method == \"proved\" and .estimate.buckets < $proved and
        .estimate.method == \"estimated\" and .estimate.log2_upper <= -20" "${call[@]}"
    expect '(has("estimate") | not) and (.notes | any(contains("--method estimated")))' \
        plan --model partite --choices 3 --keys 2^19 --failure 2^-40
}

@test "ranges multiply, and the table shows 2^-40, buckets per key and the threshold" {
    same "$(field 'map([.keys, .target * 1024])' plan --keys 2^4:2^8:x4 --failure 2^-10)" \
        '[[16,1],[64,1],[256,1]]'
    same "$(field 'map(.target * 4096)' plan --keys 9 --failure 2^-12:2^-8:x4)" '[1,4,16]'
    run -0 cuckoolab plan --model partite --choices 3 --keys 256 --failure 2^-40,1e-3 --method proved
    [[ ${lines[0]} =~ buckets_per_key\ +load\ +threshold ]]
    [[ ${lines[1]} =~ 2\^-40\ +0\ +542\ +2.11719\ +0.472325\ +0.917935 ]]
    holds "${lines[2]}" " 0.001 "
    refuses 2 "x1" plan --keys 8:64:x1 --failure 0.1
}

@test "--find keys gives the most that the exact law allows" {
    local keys
    keys=$(field 'select(.minimal and .ruled_out == .keys + 1 and .buckets == 1000) | .keys' \
        plan --find keys --buckets 1000 --stash 2 --failure 1e-6)
    expect '0 < .failure.upper and .failure.upper <= 1e-6' theory --buckets 1000 --stash 2 --keys "$keys"
    expect '.failure.lower > 1e-6' theory --buckets 1000 --stash 2 --keys $((keys + 1))
    refuses 2 "--keys" plan --find keys --buckets 1000 --keys 10 --failure 0.1
    refuses 2 "--buckets" plan --find keys --failure 0.1
    refuses 2 "use buckets, stash, keys or slots" plan --find choices --keys 10 --failure 0.1
}

@test "--find slots gives the fullest bin of simple hashing" {
    expect '.slots == 2282 and .minimal and .ruled_out == 2281 and .failure.log2_upper < -40' \
        plan --find slots --choices 1 --keys 3145728 --buckets 1638 --failure 2^-40
    refuses 2 "--slots" plan --find slots --slots 2 --keys 10 --buckets 10 --failure 0.1
}

@test "a table that gives up is measured by its insertions, and needs more room" {
    local call=(plan --keys 100 --choices 3 --failure 0.2) buckets
    cuckoolab "${call[@]}" --max-moves 2,50 --strategy random-walk --trials 100 --format json >plans.json
    satisfies 'map(.max_moves) == [2, 50] and .[0].buckets > .[1].buckets + 20 and
        all(.strategy == "random-walk" and .failure.method == "measured" and .failure.upper <= 0.2)' \
        <plans.json
    buckets=$(through '.[0].buckets' <plans.json)
    same "$(field '.insert[0].overflows' run --db own.db --keys 100 --choices 3 --buckets "$buckets" \
        --measure insert --max-moves 2 --strategy random-walk --trials 100)" \
        "$(through '.[0].failure.failures' <plans.json)"
    refuses 2 "can only be measured" "${call[@]}" --max-moves 9 --method estimated
    refuses 2 "moves no key" "${call[@]}" --max-moves 9 --goal peel
}

@test "a long search says what it will cost before it starts" {
    cuckoolab plan --keys 1e5 --failure 1e-3 --goal peel --choices 3 --threads 1 2>notice &
    for _ in {1..600}; do [ -s notice ] || sleep 0.05; done
    holds "$(cat notice)" "trials of 100000 keys: at a guess, 5 min on 1 thread"
}

@test "a table of options keeps their notes" {
    run -0 cuckoolab plan --keys 30 --choices 2,4 --stash 0:1 --failure 1e-9
    holds "$output" "Every row: It assumes truly random choices, and an insertion that finds a placement"
    holds "$output" "Rows 1, 2: This is the smallest table"
    expect '.notes | any(contains("these very keys") and contains("an insertion that finds"))' \
        plan --keys 30 --hash xxh3 --failure 0.2 --trials 100
}

@test "in a list, a larger stash or target never gets a larger table" {
    # shellcheck disable=SC2016
    expect '. as $all | all(. as $lax | $all |
            all(.stash > $lax.stash or .target > $lax.target or .buckets >= $lax.buckets)) and
        any(.notes | any(contains("A stricter option")))' \
        plan --keys 1000 --failure 0.11,0.115 --stash 0,1 --method measured
}

@test "a proved answer needs no database" {
    run -0 --separate-stderr cuckoolab plan --keys 100 --choices 3 --failure 0.1 --db absent/x.db --format json
    satisfies '.failure.method == "proved"' <<<"$output"
    holds "$stderr" "not looked for by measurement"
}
