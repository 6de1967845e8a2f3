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
            "SELECT buckets, seed, r.trials, count FROM runs r JOIN rates ON id = run_id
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
    refuses 2 "use place or peel" plan --keys 10 --failure 0.1 --goal win
    refuses 2 "use exact, proved or measured" plan --keys 10 --failure 0.1 --method guessed
    refuses 2 "leave out --stash" plan --keys 10 --failure 0.1 --goal peel --stash 1
    refuses 2 "can only be measured" plan --keys 10 --failure 0.1 --goal peel --method proved
    refuses 2 "needs 2 choices" plan --keys 10 --failure 0.1 --choices 2,3 --method exact
    refuses 2 "--trials does not apply" plan --keys 10 --failure 0.1 --method exact --trials 99
    refuses 2 "437 or more" plan --keys 10 --failure 0.01 --trials 100
    refuses 2 "--segment applies only" plan --keys 10 --failure 0.1 --segment 8
    refuses 2 "needs --segment" plan --keys 10 --failure 0.1 --model fuse
    refuses 1 "out of reach" plan --keys 1000 --failure 2^-40 --goal peel
    refuses 1 "cannot be met" plan --keys 1e6 --failure 2^-200
    [ ! -e cuckoolab.db ]
}

@test "the private set intersection example gives its figures" {
    run "$CUCKOOLAB_SOURCE/examples/size-for-private-set-intersection.sh" 16 20
    same "$status" 0
    holds "$output" "2^16 needs a stash of 4 (exact: 2^-45.8)"
    holds "$output" "2^20 needs a stash of 2 (exact: 2^-42.3)"
    holds "$output" "directed: failure is proved to lie from about 2^-32.7 to 2^-32.6; 3570 buckets"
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
