#!/usr/bin/env bats
# What the database says of means and rates. The means' coverage is tested in stats/test_mean.c.
load common

@test "a count that was never seen has an interval, and one trial has none" {
    expect '.components[] | select(.quantity == "complex") |
        .mean == 0 and .lower == 0 and .upper > 0.036 and .upper < 0.042' \
        run --buckets 1e4 --load 0.1 --trials 100
    expect '.components | all(.lower == null and .upper == null and .mean >= 0)' \
        run --buckets 1e4 --load 0.2 --trials 1
    expect '.cores[1] | .nonempty == 0 and .vertices_lower == 0 and .vertices_upper > 100' \
        run --choices 3 --buckets 1000 --load 0.75 --trials 20 --measure cores
    expect '.cores[1] | .nonempty == 0 and .vertices_upper > 0 and .vertices_upper < 2' \
        run --choices 3 --buckets 1000 --load 0.3 --trials 20 --measure cores
}

@test "every query and the report show the stored interval" {
    cuckoolab run --choices 3 --buckets 100 --load 0.85 --trials 200 --measure components,cores,capacity,insert
    # agree QUERY ROW_FILTER SCALE QUANTITY X
    agree() {
        local stored
        stored=$(field '.[0]' query "SELECT lower, upper FROM moments WHERE quantity = '$4' AND x = $5")
        field "[.[] | $2]" query "$1" | satisfies "length == 1 and (.[0] |
            0 < .[0] and .[0] < .[1] and (.[0] * $3 / \$want.lower - 1 | fabs) < 1e-12 and
            (.[1] * $3 / \$want.upper - 1 | fabs) < 1e-12)" --argjson want "$stored"
    }
    agree component-summary 'select(.quantity == "largest") | [.lower, .upper]' 1 largest 0
    agree tree-sizes 'select(.vertices == 1) | [.lower, .upper]' 1 trees_of_size 1
    agree cores 'select(.k == 1) | [.vertices_lower, .vertices_upper]' 1 core_vertices 1
    agree capacity 'select(.quantity == "core_appears") | [.load_lower, .load_upper]' 100 core_appears 0
    agree thresholds 'select(.threshold == "placeable") | [.lower, .upper]' 100 placement_fails 0
    agree insert-strategies '[.lower, .upper]' 85 random-walk:accesses 0
    agree insert-cost-by-load 'select(.load_from == 0.8) | [.lower, .upper]' 1 random-walk:band 80
    holds "$(field '.checks[] | select(.quantity == "placement threshold") | .evidence' report --no-figures -o page.html)" \
        "$(sql "SELECT printf('(%.5g to %.5g)', lower / 100, upper / 100) FROM moments WHERE quantity = 'placement_fails'")"
}

# Only the total of each cycle length is stored, so these bars are those of a count. They are most at
# risk in a small table above the threshold, where the variance exceeds the mean.
@test "the bars of cycle lengths cover the exact means" {
    local model=(--model directed --buckets 100 --load 0.7) exact trials runs
    exact=$(field '.cycles | map(.exact_mean)' theory "${model[@]}" --sizes 6)
    for trials in 2 100 1e4; do
        cuckoolab run "${model[@]}" --seed 1:80 --trials $trials --measure components
        # A figure holds eight runs. A row of its data is: x, measured, lower, upper, run.
        field 'map(.run_id) | unique[]' query cycle-lengths | xargs -n 8 | while read -r runs; do
            cuckoolab plot cycle-lengths --run "${runs// /,}" --to gp -o -
        done | awk '/^[1-6] / && NF == 5 { print "[" $1 "," $3 "," $4 "]" }' | jq -s . |
            satisfies "length > 100 and (map(select(.[1] <= \$exact[.[0] - 1] and
                \$exact[.[0] - 1] <= .[2])) | length) >= 0.93 * length" --argjson exact "$exact"
    done
}

@test "a variance is not lost beside a large mean" {
    expect '.components[0] | .quantity == "trees" and .mean == 1048576 - 500 and .variance == 0' \
        run --model distinct --buckets 2^20 --keys 500 --trials 187 --measure components
    # As many trials as no test could run: all but one of 1e9 have a core of 2^24 buckets.
    cuckoolab run --buckets 10 --keys 3 --trials 1 --measure cores --db large.db
    sql "UPDATE trial_ranges SET past = 1000000000;
         DELETE FROM counts WHERE variant = 'core_vertices' AND x = 1;
         INSERT INTO counts SELECT 1, 'moment', 'core_vertices', 1, column1, column2 FROM (VALUES
             (0, 1000000000), (1, 16777216 * 1000000000 + 1), (2, 1), (3, 268435456 * 1000000000 + 32))" large.db
    cuckoolab merge large.db
    expect '.[0].variance_vertices / 1e-9 - 1 | fabs < 1e-9' \
        query 'SELECT variance_vertices FROM core_summary WHERE k = 1'
}

@test "trials of one graph count as one" {
    local model=(--keys 500 --buckets 870 --hash identity --seed 2)
    expect '.runs[0].trials == 1 and .failure_rates[0].upper > 0.97 and
        (.notes | any(contains("the same graph")))' run "${model[@]}" --max-failures 1
    # Walks and right-hand sides do differ between trials, so these are all run.
    expect '(.failure_rates[0] | .trials == 2000 and .graphs == 1 and .upper > 0.97) and
        .verdicts == [] and (.components | all(.lower == null)) and
        (.xorsat[0] | .lower > 0.2 and .upper < 0.3)' \
        run "${model[@]}" --trials 2000 --measure stash,components,xorsat
    for query in stash trees cycles; do
        expect 'all(.z == null)' query $query-vs-theory run=2
    done
    expect '[.checks[].verdict] | unique == ["too few trials"]' report --no-figures -o page.html
    refuses 1 "the same graph in every trial" plan --keys 500 --failure 1e-3 --hash identity --seed 2
}

@test "a simple hash family on keys with a pattern gets no more than the range allows" {
    local model=(--buckets 1000 --load 0.1 --trials 100 --key-pattern consecutive)
    expect '.components[2] | .quantity == "complex" and .upper < 0.1' run "${model[@]}" --hash xxh3
    expect '.components[2].upper > 30' run "${model[@]}" --hash multiply-shift
    expect '.insert[0] | .accesses_per_key >= 1 and .upper == null' \
        run "${model[@]}" --hash multiply-shift --measure insert
}

@test "capacity allows for early ends where they are not rare" {
    for model in "--choices 2:0.15,3:0.85" "--model fuse --choices 3 --segment 256" "--buckets 2038+2038+20"; do
        [[ $model == --buckets* ]] || model+=" --buckets 4096"
        # shellcheck disable=SC2086 # a list of words
        expect '.capacity[0] | .quantity == "core_appears" and .load_lower < 0.9 * .mean_load' \
            run $model --measure capacity --trials 20
    done
    expect '.capacity[0] | .load_lower > 0.99 * .mean_load' run --choices 3 --buckets 4096 --measure capacity --trials 20
}

@test "a new run never shows the means of a deleted one" {
    for checks in OFF ON; do
        expect '.runs[0].run_id == 1' run --buckets 100 --load 0.4 --trials 10 --db $checks.db
        sql "PRAGMA foreign_keys = $checks; DELETE FROM counts; DELETE FROM rates; DELETE FROM predictions;
             DELETE FROM trial_ranges; DELETE FROM failed_trials; DELETE FROM experiments" $checks.db
        same "$(sql 'SELECT count(*) FROM moments' $checks.db)" 0
    done
}

# These are the statements of a commit of release 1.0.0.
@test "a writer that would leave the means behind is stopped" {
    expect '.runs[0].trials == 10' run --buckets 100 --load 0.4 --trials 10
    local change="BEGIN; UPDATE counts SET count = 2 * count; UPDATE experiments SET seconds = seconds + 1"
    run ! sql "$change"
    holds "$output" "a newer cuckoolab has migrated this database"
    # SQLite's newer shells go on after an error, and show only the last one.
    run ! sql "$change; COMMIT"
    same "$(sql 'SELECT sum(trials) FROM stash_distribution')" 10
}

@test "shards of one graph add up to what was asked for" {
    for shard in 1 2; do
        cuckoolab run --keys 5 --buckets 20 --hash identity --trials 10 --shard $shard/2
    done
    expect '.[0] | .trials == 10 and .graphs == 1 and .upper > 0.97' query failure-rates
}
