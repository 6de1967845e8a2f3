# --goal peel and --goal solve, in every command that takes them.
load common

@test "a run's failures follow its goal, on the same graphs as its measures" {
    local model=(--choices 3 --buckets 100 --keys 80 --trials 2000 --measure "stash,cores,xorsat") goal
    for goal in place peel solve; do cuckoolab run "${model[@]}" --goal $goal; done
    same "$(sql "SELECT goal FROM runs ORDER BY id" | xargs)" "place peel solve"
    same "$(sql "SELECT count FROM rates WHERE event = 'failure' ORDER BY run_id")" "$(sql "
        SELECT sum(trials) FROM stash_distribution WHERE run_id = 1 AND stash > 0;
        SELECT nonempty FROM core_summary WHERE run_id = 1 AND k = 2;
        SELECT sum(trials) FROM rank_deficiency_distribution WHERE run_id = 1 AND deficiency > 0")"
    expect 'map(.failures) | 0 < .[0] and .[0] < .[2] and .[2] < .[1]' query failure-rates
    expect 'map([.peels, .placeable, .satisfiable]) | length == 3 and (unique | length) == 1' query transitions
    expect '.[1] | .goal == "peel" and .method == "exact" and .lower < .predicted_upper and
            .predicted_upper < .upper' query failure-rates
    expect '.[2] | .goal == "solve" and .method == null' query failure-rates
}

@test "a released run keeps its identity, with or without --goal place" {
    cp "$CUCKOOLAB_SOURCE/tests/data/format-1.db" cuckoolab.db && chmod u+w cuckoolab.db
    local runs words flags
    runs=$(sql 'SELECT count(*) FROM runs')
    read -ra words <<<"$(sql "SELECT recipe || ' stash=' || allowed_stash FROM runs WHERE id = 1")"
    flags=("${words[@]/#/--}" --measure "$(sql 'SELECT measures FROM runs WHERE id = 1')")
    expect '.runs[0] | .run_id == 1 and .trials == 450 and .goal == "place"' \
        run "${flags[@]}" --goal place --trials 450
    expect '.runs[0] | .run_id == 1 and .trials == 500' run "${flags[@]}" --trials 500
    same "$(sql 'SELECT count(*) FROM runs')" "$runs"
}

@test "a run stops at its goal's nth failure, and each stored failure replays" {
    local model=(--choices 3 --buckets 100 --keys 80 --max-failures 3) trial
    expect '.failure_rates[0].failures == 3 and .runs[0].stopped == "max-failures"' run "${model[@]}" --goal peel
    expect '.failure_rates[0].failures == 3' run "${model[@]}" --goal solve
    expect 'length == 6 and all(.stash == null)' query failures
    trial=$(sql 'SELECT max(trial) FROM failures WHERE run_id = 1')
    same "$(sql 'SELECT trials - 1 FROM runs WHERE id = 1')" "$trial"
    expect ".goal == \"peel\" and .meets_goal == false and .finding_kinds[-1] == \"does-not-peel\" and
            (.core.keys | length) == $(sql "SELECT core_keys FROM failures WHERE run_id = 1 AND trial = $trial")" \
        analyze --run 1 --trial "$trial"
    expect '.goal == "place" and .meets_goal' analyze --run 1 --trial "$trial" --goal place
    expect '.goal == "peel" and .shown == "witness"' draw --run 1 --trial "$trial" --show witness -o core.dot
    holds "$(cat core.dot)" "solid: the core, where peeling stops"
    trial=$(sql 'SELECT max(trial) FROM failures WHERE run_id = 2')
    expect ".goal == \"solve\" and .finding_kinds[-1] == \"dependent\" and
            80 - .rank == $(sql "SELECT deficiency FROM failures WHERE run_id = 2 AND trial = $trial")" \
        analyze --run 2 --trial "$trial"
}

@test "shards of a run with a goal merge into the whole run" {
    local call=(run --goal peel --choices 3 --buckets 100 --keys 75 --trials 400)
    cuckoolab "${call[@]}" --shard 1/2 --db one.db
    cuckoolab "${call[@]}" --shard 2/2 --db two.db
    cuckoolab merge one.db two.db --db merged.db
    cuckoolab "${call[@]}"
    same_contents merged.db cuckoolab.db
}

@test "findings are about the goal, with its threshold and its odds" {
    local odds
    expect '.finding_kinds == ["overload", "does-not-peel"] and (.findings[0] | contains("for peeling, 0.8185"))' \
        analyze --choices 3 --buckets 1000 --load 0.88 --goal peel
    expect '.finding_kinds == ["load", "independent"]' analyze --choices 3 --buckets 1000 --load 0.85 --goal solve
    cuckoolab run --goal peel --choices 3 --buckets 1260 --keys 1000 --max-failures 1
    odds=$(field '.findings[1]' analyze --run 1 --trial "$(sql 'SELECT trial FROM failures')")
    holds "$odds" "bad luck"
    holds "$odds" "fail to peel with probability 0.11 (exact)"
}

@test "dependent keys name each of their buckets an even number of times" {
    printf '%s\n' "0 1 2" "5 6 7" "2 3 4" "0 3 8" "1 4 8" >rows
    expect '.rank == 4 and .dependent_keys == [0, 2, 3, 4] and .stash == 0' analyze rows --goal solve
    expect '.drawn_edges == 4' draw rows --goal solve --show witness -o rows.dot
}

@test "a bucket that a key names twice counts twice in peeling, and cancels in solving" {
    echo "0 0" >loop
    echo "0 0 1" >lone
    expect '.meets_goal' analyze loop --goal place
    expect '.meets_goal == false and .core.keys == [0]' analyze loop --goal peel
    expect '.meets_goal == false and .rank == 0' analyze loop --goal solve
    expect '.meets_goal' analyze lone --goal peel
    echo "0 0 0" >thrice
    expect '.meets_goal == false' analyze thrice --goal peel
    expect '.meets_goal' analyze thrice --goal solve
}

@test "a repeated key is named as the end of peeling, by each command and in any trial" {
    { seq 3000 && echo 77; } >keys
    local table=(--key-file keys --model partite --choices 3) trial effect="stops peeling for every seed and table size"
    for trial in 0 1 2 3 4 5; do
        holds "$(field '.findings[0]' analyze "${table[@]}" --buckets 3723 --goal peel --trial $trial)" \
            "lines 77 and 3001. A repeated key $effect"
    done
    holds "$(field '.notes[-1]' run "${table[@]}" --buckets 3723 --goal peel --trials 5)" "$effect"
    holds "$(field '.notes | join(" ")' theory "${table[@]}" --buckets 9000 --goal peel)" "$effect"
    refuses 1 "line 77 on line 3001, and a repeated key $effect" plan "${table[@]}" --goal peel --failure 0.1
    refuses 1 "makes the rows dependent" plan "${table[@]}" --goal solve --failure 0.1
    # Two slots hold both copies, and the first 3,000 keys have no repeat.
    expect '.notes | all(contains("repeat") | not)' run "${table[@]}" --buckets 3723 --slots 2 --goal peel --trials 5
    expect '.notes | all(contains("repeat") | not)' run "${table[@]}" --buckets 3723 --keys 3000 --goal peel --trials 5
}

@test "a fuse filter without a goal is told that placement is not what it needs" {
    local fuse=(--model fuse --choices 3 --segment 1024 --keys 11511)
    expect '.goal == "place" and .buckets == 14336 and .peeling.buckets == 15360 and .peeling.upper <= 0.1 and
            (.notes[0] | contains("--goal peel"))' plan "${fuse[@]}" --failure 0.1 --trials 100
    holds "$(cuckoolab plan "${fuse[@]}" --failure 0.1 --trials 100)" "peeling_buckets  15360"
    expect 'has("peeling") | not' plan "${fuse[@]}" --failure 0.1 --trials 100 --goal place
    expect '.failure_rates[0].failures == 0 and (.notes[-1] | contains("give --goal peel"))' \
        run "${fuse[@]}" --buckets 14336 --trials 50
    expect '.failure_rates[0].rate > 0.9' run "${fuse[@]}" --buckets 14336 --trials 50 --goal peel
}

@test "a run of cores ends with the peel rate beside theory, which the report tests" {
    expect '(keys_unsorted[-1] == "peel_rates") and (.peel_rates[0] | .method == "exact" and
            (.predicted - 0.8902508817 | fabs) < 1e-9 and .lower < .predicted and .predicted < .upper and
            (.threshold - 0.818469 | fabs) < 1e-6 and .predicted_core_keys > 40)' \
        run --choices 3 --buckets 1260 --keys 1000 --trials 2000 --measure cores
    expect '.peel_rates[0] | .method == "asymptotic" and .predicted < 0.01 and .core_method == "asymptotic"' \
        run --choices 3 --buckets 1e5 --load 0.83 --trials 2 --measure cores
    expect '.peel_rates[0] | .method == "asymptotic" and 0.00511 < .peel_failure_lower and
            .peel_failure_lower < .peel_failure_upper and .peel_failure_upper < 0.00525' \
        run --model partite --choices 3 --buckets 1380 --keys 1000 --trials 2 --measure cores
    local verdicts='[.checks[] | select(.quantity == "peel rate" and .run_id == 1) | .verdict]'
    same "$(field "$verdicts" report --no-figures -o page.html)" '["agrees"]'
    sql "UPDATE predictions SET value = 0.2 WHERE quantity LIKE 'peel_failure_%'"
    same "$(field "$verdicts" report --no-figures -o page.html)" '["differs"]'
}

@test "theory gives peeling exactly, by bounds or by the scaling law, and says which" {
    local call=(theory --goal peel --choices 3)
    expect '.failure.method == "exact" and (.failure.upper - 0.1163359797 | fabs) < 1e-10 and
            (.core.mean_keys - 45.32802363 | fabs) < 1e-7' "${call[@]}" --model directed --keys 1000 --buckets 1260
    expect '.failure | .method == "proved" and .lower < 0.10974911827 and 0.10974911827 < .upper and
            .upper - .lower < 1e-9' "${call[@]}" --keys 1000 --buckets 1260 --method proved
    expect '.failure | .method == "proved" and 0.00511 < .lower and .upper < 0.00525' \
        "${call[@]}" --model partite --keys 1000 --buckets 1380
    expect '.failure.method == "proved" and .scaling_law.method == "asymptotic" and (.run_command | contains("--goal peel"))' \
        "${call[@]}" --model partite --keys 1000 --buckets 1260
    expect '.failure.method == "asymptotic" and (.failure.estimate - 0.0151 | fabs) < 5e-5 and .proved.upper == 1' \
        "${call[@]}" --model partite --keys 1e5 --buckets 122700
    expect '.failure.method == "asymptotic"' "${call[@]}" --slots 2 --keys 1540 --buckets 1000
    expect '.failure | .method == "asymptotic" and (.estimate - 0.5 | fabs) < 0.001' \
        theory --choices 3 --buckets 1e8 --keys 91793528 --method asymptotic
    expect 'map(.failure.method) == ["exact", "none"]' "${call[@]}" --slots 1,2 --keys 20 --buckets 30 --method exact
}

@test "a plan for peeling is exact where it can be, and takes the scaling law only when asked" {
    expect '.failure.method == "exact" and .minimal and 2.06 < .buckets_per_key and .buckets_per_key < 2.09' \
        plan --goal peel --model distinct --keys 1732934 --failure 0.7
    local call=(--goal peel --choices 3 --keys 300) buckets
    buckets=$(field .buckets plan "${call[@]}" --failure 1/20)
    expect '.[0].failure.upper > 0.05 and .[1].failure.upper <= 0.05' theory "${call[@]}" --buckets $((buckets - 1)),"$buckets"
    expect '.keys == 1000 and .minimal' plan --goal peel --choices 3 --find keys --buckets 1260 --failure 0.11
    expect '.failure.method == "asymptotic" and .minimal == false and (.buckets - 1223484 | fabs) < 9' \
        plan --goal peel --choices 3 --keys 1e6 --failure 0.01 --method asymptotic
    [ ! -e cuckoolab.db ]
    expect '.failure.method == "measured" and .proved.buckets > .buckets' \
        plan --goal peel --model partite --choices 3 --keys 500 --failure 0.2
    expect '.goal == "solve" and .failure.method == "measured" and 110 < .buckets and .buckets < 125' \
        plan --goal solve --choices 3 --keys 100 --failure 0.2
}

@test "a measured plan carries on the stored runs of cores that release 1.0.0 made" {
    local call=(plan --goal peel --choices 3 --keys 50 --failure 0.3 --trials 100) buckets
    buckets=$(field .buckets "${call[@]}" --db new.db)
    cuckoolab run --choices 3 --keys 50 --buckets "$buckets" --measure cores --trials 40
    expect ".buckets == $buckets and .failure.run_id == 1 and .failure.trials == 100" "${call[@]}"
}

@test "a plan can insist on equal subtables" {
    local call=(plan --goal peel --choices 4 --keys 12 --failure 1/240)
    expect '.buckets % 4 == 0 and .ruled_out == .buckets - 4 and .model == "partite" and .target == 1 / 240' \
        "${call[@]}" --equal-subtables
    expect '.buckets % 4 != 0 and .ruled_out == .buckets - 1' "${call[@]}" --model partite
    expect '.buckets % 2 == 0 and .failure.method == "exact"' plan --keys 101 --failure 0.01 --equal-subtables
    refuses 2 "applies only to --model partite" "${call[@]}" --equal-subtables --model distinct
}

@test "the example gives the sizes of a Bloom table and the failures of an xor filter" {
    run -0 "$CUCKOOLAB_SOURCE/examples/peeled-tables.sh" 1e4
    holds "$output" "5 choices, 30 keys: 60 buckets" # as in the table of the Graphene protocol
    holds "$output" $'method       exact\nprobability  0.047'
    awk 'END { exit !($1 == 10000 && $3 < 0.155 && $4 > 0.145) }' <<<"$output"
}

@test "plots follow the goal, draw theory through a transition, and collapse its sizes" {
    cuckoolab run --choices 3 --buckets 100,1e4 --load 0.78:0.84:0.02 --trials 50 --goal peel --measure stash
    cuckoolab run --choices 3 --buckets 100 --load 0.78:0.84:0.02 --trials 50 --measure stash
    expect '.series | map(.label) == ["100 buckets, goal peel", "100 buckets, goal place, stash 0",
            "10,000 buckets, goal peel"]' plot failure-by-load -o failure.gp
    cuckoolab plot peel-transition -o peel.gp
    # shellcheck disable=SC2016
    same "$(grep -o '^\$[a-z]*[0-9] <<' peel.gp | tr -d '$<\n')" "exact1 measured1 scaling2 measured2 "
    [[ $(cat peel.gp) != *"guide to the eye"* ]]
    # Load 0.82 is 8,200 keys: 36.0 past the middle, in widths of 49.8.
    cuckoolab plot peel-transition --scaled -o scaled.gp
    holds "$(sed -n '/^.measured2 <</,/^END/p' scaled.gp)" $'\n0.7232'
    sed -n '/^.scaling2 <</,/^END/p' scaled.gp |
        awk '$1 > -1.1 && $1 < -0.9 { seen++; wrong += $2 < 0.81 || $2 > 0.87 } END { exit !(seen && !wrong) }'
    refuses 2 "only to the plots of a transition" plot failure-by-load --scaled -o no.gp
}

@test "what a goal has no use for is refused" {
    local model=(--choices 3 --buckets 100 --keys 50)
    refuses 2 "--goal peel has no stash" run "${model[@]}" --goal peel --stash 1 --trials 1
    refuses 2 "--goal solve needs --slots 1" run "${model[@]}" --goal solve --slots 2 --trials 1
    refuses 2 "--goal solve needs --slots 1" analyze "${model[@]}" --goal solve --slots 2
    refuses 2 "can only be measured" theory "${model[@]}" --goal solve
    refuses 2 "can only be measured" plan --keys 10 --failure 0.1 --goal solve --method estimated
    refuses 2 "cycles at any load" theory --buckets 100 --keys 40 --goal peel --method asymptotic
    refuses 1 "--method exact: the law of peeling needs 1 slot" theory "${model[@]}" --goal peel --slots 2 --method exact
    [ ! -e cuckoolab.db ]
}

@test "one choice is the birthday problem, and a hopeless recurrence is not begun" {
    expect '.failure | .method == "exact" and (.lower - 0.507297234324 | fabs) < 1e-9' \
        theory --goal peel --choices 1 --buckets 365 --keys 23
    refuses 1 "rounding leaves fewer than 9 digits" theory --goal peel --model partite --choices 3 --keys 185 \
        --buckets 210 --method exact
}

@test "a plan for peeling keeps the fields of a run, and one beside a fuse plan has a limit" {
    expect '.failure | .method == "exact" and has("run_id") and has("trials") and has("failures") and has("confidence")' \
        plan --goal peel --choices 3 --keys 100 --failure 0.3
    expect '.buckets == 448 and (.notes[0] | contains("up to 1792 buckets"))' \
        plan --model fuse --choices 3 --segment 64 --keys 300 --failure 0.001
}

@test "repeated keys are named for placement too" {
    { seq 400 && echo 3 && echo 3; } >keys.txt
    local said="repeats the key of line 3 on line 401"
    holds "$(field '.notes[]' theory --key-file keys.txt --buckets 1000)" "Caution: these figures are for keys that differ, but the key file $said"
    holds "$(field '.notes[]' run --key-file keys.txt --buckets 1000 --trials 5)" "$said"
    refuses 1 "$said" plan --key-file keys.txt --failure 0.1
    expect '.stash >= 1' plan --key-file keys.txt --buckets 2000 --failure 0.1
}
