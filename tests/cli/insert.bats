#!/usr/bin/env bats
load common

# session FILTER COMMANDS ARGUMENT...: the list of an interactive table's answers, through jq.
session() {
    local answers
    answers=$(tr ';' '\n' <<<"$2" | cuckoolab insert --interactive "${@:3}" --format json) || return
    jq -s . <<<"$answers" | through "$1"
}

@test "a small file's costs are those worked out by hand" {
    printf '0 1\n0 2\n0 1\n2 1\n' >keys.txt
    local summary='[.placed, .stash, .optimal_stash, .accesses_per_key, .evictions_per_key]'
    same "$(field "$summary" insert keys.txt --strategy classic --max-moves 3)" '[3,1,1,2.25,1.25]'
    same "$(field "$summary" insert keys.txt --strategy look-first --max-moves 0)" '[3,1,1,1.75,0]'
    same "$(field '[.trace[0], .cut_off]' insert keys.txt --trace)" \
        '[{"key":1,"evictions":1,"moves":[{"key":1,"bucket":0},{"key":0,"bucket":1}]},3]'
    run -0 cuckoolab insert keys.txt --trace
    same "${lines[0]}" "1 -> 0, 0 -> 1"
    same "${lines[1]}" "2 -> 0, 1 -> 2"
    holds "${lines[2]}" "3 -> stash"
    holds "$(cuckoolab insert keys.txt --trace --format csv)" "1 -> 0, 0 -> 1"
}

@test "keys left out get the file's lines and labels, and their verdicts" {
    printf '# towns\noslo rome\noslo rome\noslo rome\nbern kyiv\nbern kyiv\n' >keys.txt
    expect '.left_out | map([.key, .line, .buckets[0]]) == [[1,3,"oslo"],[2,4,"oslo"],[4,6,"bern"]]
            and .[0].verdict != .[1].verdict and .[2].verdict == "gave-up"' \
        insert keys.txt --max-moves 0
    expect '.first_left_out == {insertions: 1, load: 0.25, verdict: "gave-up"} and .gave_up == 2' \
        insert keys.txt --max-moves 0
}

@test "without a limit every strategy reaches the optimal stash in every layout" {
    for model in 'partite' 'directed --choices 2.5' 'fuse --choices 3 --segment 32' \
        'tagged --tag-bits 3 --slots 2' 'window --window 2'; do
        for strategy in classic look-first random-walk bfs; do
            # shellcheck disable=SC2086
            expect '.stash > 0 and .stash == .optimal_stash and .placed + .stash == .keys and
                    ([.distances[].keys] | add // 0) + .cut_off == .placed and
                    ([.by_load[].keys] | add) == .keys and (.left_out | length) == .stash' \
                insert --model $model --buckets 256 --load 1.02 --strategy $strategy
        done
    done
}

@test "a generated file is filled as its model is" {
    local model=(--choices 3 --buckets 200 --load 0.9) walk=(--seed 5 --trial 2)
    cuckoolab generate "${model[@]}" "${walk[@]}" >keys.txt
    same "$(field '[.costs, .stash]' insert keys.txt "${walk[@]}" --max-moves 20)" \
        "$(field '[.costs, .stash]' insert "${model[@]}" "${walk[@]}" --max-moves 20)"
}

@test "a table of no keys has no costs" {
    expect '.placed == 0 and .accesses_per_key == null and .by_load == []' \
        insert --buckets 4 --keys 0
}

@test "wrong calls are refused" {
    local model=(--buckets 100 --keys 10)
    refuses 2 "classic, look-first, random-walk, bfs" insert "${model[@]}" --strategy dfs
    refuses 2 "--max-moves 1e9" insert "${model[@]}" --max-moves 1e9
    refuses 2 "leave out --trace" insert "${model[@]}" --interactive --trace
    refuses 2 "table or json" insert "${model[@]}" --interactive --format csv
    refuses 2 "standard input" insert - --interactive
    refuses 2 "--strategy dfs" run "${model[@]}" --trials 1 --measure insert --strategy bfs,dfs
    refuses 2 "--churn" run "${model[@]}" --trials 1 --measure insert --churn 2147483647
    refuses 2 "--strategy" run "${model[@]}" --trials 1 --strategy bfs
}

@test "an interactive table names each change of the graph, and its undoing" {
    local puts='put a at 0 1;put b at 0 1;put c at 1 2;put d at 0 2;put e at 2 2;put f at 3'
    same "$(session '[.[].graph.change] | join(" ")' "$puts;del e;del d;del c;del b;del a" \
        --buckets 4)" "trees-joined cycle-closed tree-attached turned-complex excess-grew \
unchanged excess-fell no-longer-complex tree-detached cycle-opened tree-split"
}

@test "an interactive table keeps values, and a name keeps its buckets" {
    same "$(session '[.[1].value, .[2].outcome, .[3].value, .[5].found,
                      .[6].buckets == .[0].buckets]' \
        'put k one;get k;put k two;get k;del k;get k;put k' --buckets 1000)" \
        '["one","updated","two",false,true]'
}

@test "keys put without buckets continue the model's graph" {
    local model=(--choices 2.5 --buckets 50 --trial 3)
    same "$(session '.[].buckets | join(" ")' 'put a;put b;put c' "${model[@]}" --keys 6)" \
        "$(cuckoolab generate "${model[@]}" --keys 9 | tail -n 3)"
}

@test "an interactive table starts from a file, and tells giving up from no placement" {
    printf 'oslo rome\n' >keys.txt
    same "$(session '[.[0].outcome, .[1].moves, .[2].buckets, .[3].keys]' \
        'put x at oslo rome;del 0;show;stats' keys.txt --max-moves 0)" \
        '["gave-up",[{"key":"x","bucket":"oslo"}],[{"bucket":"oslo","keys":["x"]}],1]'
}

@test "bad lines are reported and skipped" {
    run -1 --separate-stderr cuckoolab insert --interactive --buckets 4 \
        < <(printf 'put a 1 2\nput a at 4\nfly\n\n# note\nget\nput a at 1\nput a at 2\nquit\nfly\n')
    # shellcheck disable=SC2154
    same "$(cut -d: -f2 <<<"$stderr" | xargs)" "line 1 line 2 line 3 line 6 line 8"
    holds "$stderr" "from 0 to 3"
    holds "${lines[0]}" "put a at 1: placed"
}

@test "a run holds what insert gives for each of its trials" {
    local model=(--buckets 60 --load 0.5 --max-moves 2 --strategy random-walk)
    for trial in 0 1 2 3 4 5; do
        cuckoolab insert "${model[@]}" --trial $trial --format json
    done >trials.json
    cuckoolab run "${model[@]}" --measure insert --trials 6 >/dev/null
    cuckoolab query 'SELECT * FROM insert_summary' --format json >summary.json
    # 2.570582 is Student's quantile for 5 degrees of freedom.
    # shellcheck disable=SC2016
    jq -s . trials.json | satisfies '
        def mean: add / length;
        def near(x): (. - x | fabs) < 1e-4;
        $summary[0][0] as $s | map(.accesses_per_key) as $costs | ($costs | mean) as $mean
        | ($costs | map(pow(. - $mean; 2)) | add / 5 / 6 | sqrt * 2.570582) as $margin
        | map(select(.stash == 0)) as $good
        | ($s.accesses_per_key | near($mean)) and $s.accesses_upper > $mean + $margin
          and ($good | map(.accesses_per_key) | mean | near($s.successful_accesses_per_key))
          and $s.overflows == 6 - ($good | length) and $s.overflows > 0 and $s.max_moves == 2
          and $s.gave_up == (map(select(.gave_up > 0)) | length)
          and $s.worst_evictions == (map(.costs[1].worst) | max)' --slurpfile summary summary.json
    expect ".[0] | .lowest_load == $(jq -s 'map(.first_left_out.load // 1) | min' trials.json)" \
        query insert-first-give-up
    expect "(.[-1].mean_so_far - $(jq '.[0].accesses_per_key' summary.json) | fabs) < 1e-9 and
            0 < .[-1].load_to and .[-1].load_to <= 0.5 and ([.[].insertions] | add) == 180" query insert-cost-by-load
}

@test "percentiles of one trial are those of insert" {
    local model=(--choices 3 --buckets 2000 --load 0.91)
    local ranks='map([.p50, .p90, .p99, .p999, .worst]) | select(all(.[] | type == "number"))'
    cuckoolab run "${model[@]}" --measure insert --trials 1 >/dev/null
    same "$(field "$ranks" query insert-cost-percentiles)" \
        "$(field ".costs | $ranks" insert "${model[@]}")"
}

@test "counts depend on neither the threads nor the other strategies" {
    local call=(run --measure insert --buckets 100 --slots 2 --load 0.85 --max-moves 20 --churn 50
        --trials 300)
    local counts="SELECT series, variant, x, y, count FROM counts WHERE variant LIKE 'random-walk%'"
    cuckoolab "${call[@]}" --strategy random-walk --threads 1 --db one.db >/dev/null
    cuckoolab "${call[@]}" --strategy random-walk,classic --threads 3 --db two.db >/dev/null
    same "$(field . query "$counts" --db one.db)" "$(field . query "$counts" --db two.db)"
    expect 'map(.phase) == ["fill", "churn"] and .[1].accesses_per_key - .[0].accesses_per_key > 0' \
        query insert-strategies --db one.db
}

@test "the bound is the paper's, and only where its theorem holds" {
    cuckoolab run --measure insert --model partite,directed --buckets 1000 --load 0.3 \
        --trials 20 >/dev/null
    cuckoolab run --measure insert --buckets 600+400,1000 --slots 1,2 --load 0.49 \
        --trials 2 >/dev/null
    same "$(field 'map(.asymptotic_bound | values | . * 1e4 | round)' query insert-cost-vs-bound)" \
        '[15272,15272,39919]'
}

@test "the seven keys close a cycle, turn complex and recover" {
    run -0 "$CUCKOOLAB_SOURCE/examples/seven-keys.sh"
    same "$(grep -o 'graph: [a-z ]*[a-z]' <<<"$output" | uniq | cut -c8- | paste -sd,)" \
        "trees joined,a cycle closed,a component turned complex,a component is no longer complex"
    holds "$output" "stash: H"
    holds "$output" "from the stash: H -> 3"
}

@test "walks are shorter with more choices" {
    run -0 --separate-stderr "$CUCKOOLAB_SOURCE/examples/walk-length.sh" 4
    same "$(awk 'NR > 1 {print $4, $1}' <<<"$output" | sort -g | cut -d' ' -f2 | xargs)" "8 4 3"
}

# bats test_tags=without-command
@test "the header and the manual's program compile, as C++ too, and beside complex.h" {
    # shellcheck disable=SC2016
    sed -n '/^```c$/,/^```$/{/```/!p}' "$CUCKOOLAB_SOURCE/docs/insert.md" >squares.c
    local flags=(-fsyntax-only -Wall -Wextra -Wpedantic -Werror -I "$CUCKOOLAB_SOURCE/src")
    holds "$(cat squares.c)" ckl_table_put
    ${CC:-cc} -std=c99 -include complex.h "${flags[@]}" squares.c
    ${CXX:-c++} -std=c++11 -x c++ "${flags[@]}" squares.c
}

@test "keys are known by the names that their file gives them" {
    printf '%s\n' user1@example.com 'Ann Lee' bob bob 7 last >keys.txt
    local model=(--key-file keys.txt --buckets 1000) rows
    same "$(session '[.[].found]' 'get user1@example.com;get "Ann Lee";get 7;get 0;get nobody' \
        "${model[@]}")" '[true,true,true,false,false]'
    same "$(session '[.[].found]' 'del bob;del bob;del bob' "${model[@]}")" '[true,true,false]'
    same "$(session '.[0].found' 'get 1' "${model[@]}" --keys 2)" true
    echo new >>keys.txt
    rows=$(cuckoolab generate "${model[@]}" | tail -n 2)
    sed -i '$d' keys.txt
    same "$(session '.[0].buckets | join(" ")' 'put last' "${model[@]}" --keys 2)" "${rows%$'\n'*}"
    same "$(session '.[0].buckets | join(" ")' 'put new' "${model[@]}")" "${rows#*$'\n'}"

    printf 'key,h1,h2\nann,0,1\nbob,0,1\ncy,0,0\n' >rows.csv
    same "$(field '[.trace[0], .left_out[0].name]' insert rows.csv --columns h1,h2 --trace |
        through '[.[0] | .key, .name, .moves[1].name] + [.[1] | type]')" '[1,"bob","ann","string"]'
    run -0 cuckoolab insert rows.csv --columns h1,h2 --trace
    same "${lines[0]}" "bob -> 0, ann -> 1"
    run -0 cuckoolab insert - --columns 1,2 --trace <<<$'0 1 road\n0 1 road'
    same "${lines[0]}" "1 -> 0, 0 -> 1"
}

@test "a long path's distances are cut short for people only" {
    seq 0 499 | awk '{ print $1, $1 + 1 }' >path.txt
    expect '(.distances | length) == 500' insert path.txt
    run -0 cuckoolab insert path.txt
    holds "$output" "first 100 of 500 distances"
    ((${#lines[@]} < 170))
}
