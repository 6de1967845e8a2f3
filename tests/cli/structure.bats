#!/usr/bin/env bats
# Cores, placement, the selfless algorithm and capacity, through `analyze` and `run`.
load common

# quietly ARGUMENT...: a run whose tables are not wanted.
quietly() {
    cuckoolab run "$@" >/dev/null
}

@test "the witness names the overfull keys and the file's own buckets" {
    printf '70 20\n20 30\n30 40\n70 20\n20 70\n' >keys.txt
    expect '.stash == 1 and .witness.keys == [0, 3, 4]
        and (.witness.buckets | map(tostring) | sort) == ["20", "70"]' analyze keys.txt
    expect '.stash == 0' analyze keys.txt --slots 2
}

@test "core_summary holds the means of each trial's analysis, empty cores included" {
    local model=(--model directed --buckets 12 --keys 17)
    quietly "${model[@]}" --trials 12 --measure cores
    for trial in {0..11}; do
        cuckoolab analyze "${model[@]}" --trial "$trial" --format json
    done >cores.json
    for k in 2 3 4; do
        same "$(sql "SELECT trials, nonempty, CAST(round(12 * mean_vertices) AS INTEGER),
                         CAST(round(12 * mean_edges) AS INTEGER), CAST(round(12 * 11 * variance_edges
                         + 144 * mean_edges * mean_edges) AS INTEGER) / 12
                     FROM core_summary WHERE k = $k")" \
            "$(jq -s . cores.json | through "map(.cores[]) | map(select(.k == $k))
                | [12, (map(select(.vertices > 0)) | length),
                (map(.vertices) | add), (map(.edges) | add), (map(.edges * .edges) | add)]
                | join(\"|\")")"
    done
    # Only some trials have a 3-core, so only those went on to count the rounds to the 4-core.
    same "$(sql 'SELECT nonempty BETWEEN 1 AND 11 FROM core_summary WHERE k = 3')" 1
    same "$(sql 'SELECT mean_rounds IS NULL FROM core_summary WHERE k IN (3, 4) ORDER BY k')" $'0\n1'
}

@test "the 2-core of three choices has its limiting size" {
    quietly --choices 3 --buckets 1e5 --load 0.78,0.917935 --trials 4 --measure cores
    same "$(sql "SELECT count FROM rates WHERE event = 'peels' ORDER BY run_id")" $'4\n0'
    expect 'map(select(.k == 2)) | .[0].mean_vertices == 0 and .[0].density == null
        and (.[1].density - 1 | fabs) < 0.003 and .[1].mean_rounds > 5' query cores
}

@test "the core that decides placement always has its rounds" {
    quietly --buckets 50 --slots 40 --load 0.05,0.9 --trials 3 --measure cores
    same "$(sql 'SELECT count(mean_rounds) FROM core_summary WHERE k = 41')" 2
}

@test "capacity gives the failures and the peeled trials of any load" {
    for shape in "--choices 2 --keys 100" "--choices 3 --keys 170" "--choices 3.5 --keys 192" \
        "--choices 3 --keys 186 --stash 2" "--choices 2 --slots 4 --keys 780" \
        "--choices 2 --slots 4 --keys 680"; do
        rm -f cuckoolab.db
        # shellcheck disable=SC2086 # several flags
        quietly $shape --buckets 200 --trials 200 --measure stash,cores,capacity
        same "$(sql 'SELECT sum(trials) FROM capacity_distribution')" 400
        same "$(sql "SELECT total(d.trials * (quantity = 'placement_fails' AND most_keys <= keys)),
                         total(d.trials * (quantity = 'core_appears' AND least_keys > keys))
                     FROM capacity_distribution d, runs")" \
            "$(sql "SELECT total(count * (event = 'failure')), total(count * (event = 'peels'))
                    FROM rates WHERE x = 0")"
    done
}

@test "capacity lies at the thresholds, in bins that hold every trial" {
    quietly --choices 3 --buckets 5e4 --load 0.5 --trials 10 --measure capacity
    expect '(.[0].mean_load - 0.818469 | fabs) < 0.003 and (.[1].mean_load - 0.917935 | fabs) < 0.002
        and all(0 < .least and .least <= .mean_keys and .mean_keys <= .most)' query capacity
    same "$(sql 'SELECT sum(trials), max(most_keys - least_keys) FROM capacity_distribution')" '20|3'
}

@test "capacity is refused when a table's worth of keys cannot be made" {
    refuses 2 "--measure capacity needs 4000000001 keys" \
        run --buckets 1e9 --slots 4 --keys 10 --trials 1 --measure capacity
    [ ! -e cuckoolab.db ]
}

@test "the selfless algorithm is stored beside the exact answer" {
    quietly --choices 3 --buckets 500 --load 0.91 --trials 300 --placer selfless
    expect '.[0] | .trials == 300 and .missed > 0 and .placed > .missed
        and .placed + .missed == .placeable
        and 0 < .lower and .lower < .placed_rate and .placed_rate < .upper' \
        query placers
    same "$(sql 'SELECT placeable FROM placer_summary')" \
        "$(sql 'SELECT trials FROM stash_distribution WHERE stash = 0')"
}

@test "these measures count alike on any number of threads" {
    for threads in 1 3; do
        quietly --choices 2.5 --slots 2 --buckets 60 --load 0.9 --trials 1500 --threads "$threads" \
            --measure cores,capacity --placer selfless --db "$threads.db"
    done
    same "$(sql 'SELECT * FROM counts' 1.db)" "$(sql 'SELECT * FROM counts' 3.db)"
}

# At this size only the last two laws are many standard errors behind the first.
@test "the example ranks half 3 and half 4 choices first" {
    "$CUCKOOLAB_SOURCE/examples/mixed-choices.sh" 2e4 20 >table.txt
    same "$(awk 'NR == 2 { print $1 } END { print NR }' table.txt)" $'3.5\n6'
    awk 'NR == 2 { measured = $4; predicted = $6 }
         NR > 1 && ($4 - $6) ^ 2 > (5 * $5) ^ 2 { exit 1 }
         NR > 2 && $6 >= predicted { exit 1 }
         NR > 4 && $4 >= measured { exit 1 }' table.txt
}
