load common

small=(--buckets 100 --load 0.45)

@test "lists and ranges give their product, with exact loads" {
    cuckoolab run --model bipartite,partite,directed --buckets 1e3 --load 0.45:0.49:0.02 --trials 10
    same "$(sql 'SELECT group_concat(model || keys, char(32)) FROM runs')" \
        "partite450 partite470 partite490 directed450 directed470 directed490"
    cuckoolab run --choices 3,3:0.9,8:0.1,4:5:0.5 "${small[@]}" --trials 1 --db laws.db
    same "$(sql 'SELECT group_concat(choices_law, char(32)) FROM runs' laws.db)" "3 3:0.9,8:0.1 4 4.5 5"
    cuckoolab run --model fuse,directed --segment 10,20 "${small[@]}" --trials 1 --db mixed.db
    same "$(sql 'SELECT group_concat(coalesce(details, model)) FROM runs' mixed.db)" \
        "segment=10,segment=20,directed"
}

@test "counts are the same at any thread count and on every kernel" {
    cuckoolab run --buckets 3000 --load 0.49 --trials 500 --threads 1
    for kernel in portable avx2 avx512; do
        CUCKOOLAB_KERNEL=$kernel run cuckoolab run --buckets 3000 --load 0.49 --trials 500 \
            --threads 5 --db $kernel.db
        if [[ $kernel != portable && "$output" == *"lacks those instructions"* ]]; then continue; fi
        same "$status" 0
        same_contents cuckoolab.db $kernel.db
    done
    CUCKOOLAB_KERNEL=sse refuses 2 "use portable, avx2 or avx512" run "${small[@]}" --trials 1
}

@test "more trials extend a run, and a finished run does nothing" {
    cuckoolab run "${small[@]}" --trials 5000 --db whole.db
    cuckoolab run "${small[@]}" --trials 2000
    cuckoolab run "${small[@]}" --trials 5000 --measure components,stash
    same_contents cuckoolab.db whole.db
    cp cuckoolab.db before.db
    cuckoolab run "${small[@]}" --trials 5000
    cuckoolab run "${small[@]}" --trials 10
    cmp cuckoolab.db before.db
}

@test "the views agree with analyze on each trial" {
    cuckoolab run --buckets 60 --load 0.6 --trials 8 --measure stash,components,cores
    for trial in 0 1 2 3 4 5 6 7; do
        cuckoolab analyze --run 1 --trial $trial --format json
    done | jq -s . >each.json
    same "$(sql 'SELECT sum(stash * trials) FROM stash_distribution')" "$(through 'map(.stash) | add' <each.json)"
    same "$(sql "SELECT sum(count) FROM component_distribution WHERE kind = 'tree'")" \
        "$(through 'map(.trees) | add' <each.json)"
    same "$(sql 'SELECT sum(vertices * count) FROM component_distribution')" 480
    same "$(sql 'SELECT sum(length * count) FROM cycle_distribution')" \
        "$(through 'map(.cycle_vertices) | add' <each.json)"
    same "$(sql 'SELECT CAST(round(8 * mean_edges) AS INTEGER) FROM core_summary WHERE k = 2')" \
        "$(through 'map(.cores[1].edges) | add' <each.json)"
    same "$(sql 'SELECT json_group_array(trial) FROM failures')" \
        "$(through 'map(select(.stash > 0).input.trial)' <each.json)"
    # shellcheck disable=SC2016
    same "$(sql "SELECT CAST(round(56 * variance) AS INTEGER) FROM moments WHERE quantity = 'largest'")" \
        "$(through 'map(.largest) | add as $sum | 8 * (map(. * .) | add) - $sum * $sum' <each.json)"
}

@test "it ends with the rate, its interval, the prediction and a verdict" {
    expect '(.failure_rates[0] | 0 < .lower and .lower < .rate and .rate < .upper
             and .rate == .failures / 20000 and .method == "exact")
             and .verdicts[0].verdict == "agrees"' \
        run "${small[@]}" --trials 2e4
    run -0 cuckoolab run --buckets 1e4 --load 0.05 --trials 1000 --measure stash
    holds "$output" "No trial of run 2 failed: its failure rate is below 0.0037"
}

@test "--stash sets what counts as a failure" {
    cuckoolab run "${small[@]}" --trials 5000 --stash 1
    same "$(sql 'SELECT count(*), min(stash) FROM failures')" \
        "$(sql 'SELECT sum(trials), 2 FROM stash_distribution WHERE stash > 1')"
}

@test "--max-failures and --time stop early, and say so" {
    cuckoolab run "${small[@]}" --trials 1e9 --max-failures 20
    cuckoolab run "${small[@]}" --trials 1e9 --max-failures 50
    same "$(sql 'SELECT count(*), max(trial) + 1 = trials, stopped FROM failures, runs')" "50|1|max-failures"
    expect '.runs[0] | .stopped == "time" and .trials > 0' run "${small[@]}" --time 0.1 --seed 2
}

@test "a seed past 2^63 is kept whole" {
    cuckoolab run "${small[@]}" --trials 1 --seed 18446744073709551615,7
    same "$(sql 'SELECT group_concat(quote(seed)) FROM runs')" "'18446744073709551615',7"
}

@test "each value of --max-moves and --churn is a run, and the strategies share one" {
    local call=(run --buckets 60 --keys 25 --trials 40 --measure insert --strategy "bfs,classic") limit churn
    cuckoolab "${call[@]}" --max-moves 2:4:x2,4e0,unlimited --churn 0,5
    same "$(sql 'SELECT count(*) FROM runs')" 6
    for limit in 2 4 unlimited; do
        for churn in 0 5; do cuckoolab "${call[@]}" --max-moves $limit --churn $churn --db single.db; done
    done
    same "$(contents cuckoolab.db | sort)" "$(contents single.db | sort)"
    refuses 2 "--max-moves x" "${call[@]}" --max-moves 3,x
    same "$(sql 'SELECT count(*) FROM runs')" 6
}

@test "a chance to peel that is lost in rounding is not given as exact digits" {
    expect '[.peel_rates[].predicted] | .[0] > 1e-5 and .[1] == 0' \
        run --goal peel --choices 3 --buckets 500 --load 0.88,0.96 --trials 1
}

@test "bad calls get one line, before any trial or file" {
    refuses 2 "--load 0: give a number above 0" run --buckets 100 --load 0.4,0 --trials 1
    refuses 2 "--model ring: use one of partite" run --model ring "${small[@]}" --trials 1
    refuses 2 "--keys or --load, not both" run --keys 5 "${small[@]}" --trials 1
    refuses 2 "--choices 5: 4 buckets cannot" run --choices 5 --buckets 4 --keys 2 --trials 1
    refuses 2 "the limit for a graph is 2147483647" run --buckets 100,1e10 --load 0.4 --trials 1
    refuses 2 "--trials is missing" run "${small[@]}"
    refuses 2 "--trials 0" run "${small[@]}" --trials 0
    refuses 2 "--measure 'girth': use any of" run "${small[@]}" --trials 1 --measure stash,girth
    refuses 2 "first:last:step" run --buckets 100 --load 0.4:0.5 --trials 1
    refuses 2 "--segment applies only to --model fuse" run "${small[@]}" --trials 1 --segment 5
    refuses 2 "--strategy needs --measure insert" run "${small[@]}" --trials 1 --strategy bfs
    refuses 2 "--max-failures needs --measure stash" run "${small[@]}" --trials 1 --measure cores --max-failures 1
    refuses 2 "--shard 0/2: give I/N" run "${small[@]}" --trials 1 --shard 0/2
    refuses 2 "--trails is no flag of run" run "${small[@]}" --trails 1
    refuses 2 "--load is given twice" run "${small[@]}" --load 0.3 --trials 1
    refuses 2 "--trials needs a value" run --trials "${small[@]}"
    refuses 1 "--db absent/x.db cannot be opened" run "${small[@]}" --trials 1 --db absent/x.db
    same "$(ls)" ""
}

@test "a size past the memory is refused" {
    limit_memory 1000000
    refuses 1 "--buckets 2000000000 needs" run --buckets 100,2e9 --load 0.4 --trials 1
    same "$(ls)" ""
}
