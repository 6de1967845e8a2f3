load common

fixture="$CUCKOOLAB_SOURCE/tests/data/format-1.db"

@test "query alone lists every file of queries/, with no database" {
    same "$(field '.[].name' query)" \
        "$(find "$CUCKOOLAB_SOURCE/queries" -name '*.sql' -printf '%f\n' | LC_ALL=C sort | sed 's/.sql$//')"
    expect 'all(.summary | length > 20)' query
    cuckoolab query runs --sql | cmp - "$CUCKOOLAB_SOURCE/queries/runs.sql"
}

@test "every named query has rows, and the same ones in the stock shell" {
    cuckoolab merge "$fixture"
    for file in "$CUCKOOLAB_SOURCE"/queries/*.sql; do
        echo "$file"
        sqlite3 -batch -init /dev/null -json cuckoolab.db <"$file" >shell.json
        cuckoolab query "$(basename "$file")" --format json >ours.json
        # shellcheck disable=SC2016
        jq -s . shell.json ours.json | satisfies 'map([.[][]]) |
            length == 2 and (.[0] | length) == (.[1] | length) and (transpose | all(. as [$a, $b] |
            $a == $b or (($a - $b) | fabs) <= 1e-12 * ($a | fabs)))'
    done
}

# The fixture was written by release 1.0.0, and is never written again.
@test "a database of format 1 opens whole, and its runs are the ones made today" {
    cat "$fixture" >cuckoolab.db
    same "$(sql 'PRAGMA user_version')" 1
    while read -r view columns; do
        expect 'length > 0' query "SELECT ${columns// /, } FROM $view"
    done <<'END'
runs id model buckets keys choices slots load seed trials version started updated stopped
stash_distribution run_id stash trials
component_distribution run_id kind vertices excess count
cycle_distribution run_id length count
core_summary run_id k trials nonempty mean_vertices mean_edges
failures run_id trial stash
END
    cmp cuckoolab.db "$fixture"
    cuckoolab merge "$fixture" --db copy.db
    every=(--buckets 200 --load 0.45 --measure "stash,components,cores,xorsat,capacity,insert")
    cuckoolab run "${every[@]}" --trials 400
    cuckoolab run "${every[@]}" --trials 1 --db copy.db
    same_contents cuckoolab.db copy.db
    cuckoolab run "${every[@]}" --trials 500
    cuckoolab run "${every[@]}" --trials 500 --db today.db
    for table in "(SELECT * FROM counts WHERE series != 'graph')" moments rates; do
        same "$(sql "SELECT * FROM $table WHERE run_id = 1")" "$(sql "SELECT * FROM $table" today.db)"
    done
    same "$(sql .schema)" "$(sql .schema today.db)"
}

# The stock shell reads the old file through the old views, which are the independent witness.
@test "a migration keeps every column of every view, and all values but the intervals of means" {
    cat "$fixture" >old.db
    sql 'CREATE TABLE mine (x); INSERT INTO mine VALUES (7); CREATE VIEW my_view AS SELECT id FROM runs' old.db
    cp old.db cuckoolab.db
    cuckoolab merge cuckoolab.db
    same "$(sql 'PRAGMA user_version')" 2
    local names name columns
    mapfile -t names < <(sql "SELECT name FROM sqlite_schema WHERE type IN ('table', 'view')" old.db)
    ((${#names[@]} > 20))
    for name in "${names[@]}"; do
        columns=$(sql "SELECT group_concat(name) FROM pragma_table_info('$name')" old.db)
        holds "^$(sql "SELECT group_concat(name) FROM pragma_table_info('$name')")" "^$columns"
        columns=$(sed -E 's/,(margin|(accesses|evictions|successful)_(lower|upper))//g' <<<"$columns")
        # shellcheck disable=SC2016
        for file in old.db cuckoolab.db; do
            sqlite3 -batch -init /dev/null -json $file "SELECT $columns FROM $name ORDER BY $columns"
        done | jq -s . | satisfies 'map([.[][]]) | length == 2 and (map(length) | .[0] == .[1]) and
            (transpose | all(. as [$a, $b] | $a == $b or (($a - $b) | fabs) <= 1e-9 * ($a | fabs)))'
    done
}

@test "a named query takes a list or range of runs, and refuses what is neither" {
    cuckoolab run --buckets 20 --keys 4:8 --trials 5
    same "$(field 'map(.run_id) | unique' query component-summary run=1,2)" '[1,2]'
    same "$(field 'map(.id)' query runs run=5,2:4:2,1:2)" '[5,2,4,1]'
    run -0 cuckoolab query runs run=1,9
    holds "$output" "no rows for run 9"
    for bad in two 1.5 -1 "1,,2" 3:1 ""; do
        refuses 2 "run=$bad: give a run's id" query runs "run=$bad"
    done
    refuses 2 "kind=tree,complex: give one of" query component-distribution kind=tree,complex
    run -0 cuckoolab query 'SELECT * FROM runs WHERE id = :run' run=1,2
    holds "$output" "run=1,2 is passed to this SQL as one text"
}

@test "every query that describes a model tells unusual ones apart" {
    local all=(--keys 40 --trials 30 --measure "stash,components,cores,xorsat,capacity,insert,selfless") name
    holds "$(cuckoolab run --buckets 50+50,51+50,90+10 "${all[@]}")" "buckets=90+10"
    holds "$(cuckoolab run --buckets 100 --choices 3,3.5,2:0.5,4:0.5 "${all[@]}")" "choices=2:0.5,4:0.5"
    same "$(field 'map(.details)' query runs)" '[null,null,"buckets=90+10",null,null,"choices=2:0.5,4:0.5"]'
    for name in $(field '.[].name | select(. != "failures" and . != "missing-shards")' query); do
        holds "$(cuckoolab query "$name" run=3)" "buckets=90+10"
    done
    same "$(cuckoolab query stash-distribution run=1 | sed -n '1s/.* //p')" method
    holds "$(cuckoolab theory --buckets 100 --keys 40 --choices 2:0.5,4:0.5)" "2:0.5,4:0.5"
    holds "$(cuckoolab theory --buckets 90+10 --keys 40)" "90 10"
    cuckoolab run --buckets 100 --keys 40 --trials 3 --measure insert --max-moves 5 --stash 1
    for name in $(field '.[].name | select(startswith("insert"))' query); do
        holds "$(cuckoolab query "$name" run=1,7)" "max-moves=5"
    done
    holds "$(cuckoolab plan --buckets 50+50,90+10 --keys 20 --failure 0.01)" "buckets=90+10"
}

@test "the bound on insertion costs is the stored prediction" {
    cuckoolab run --model distinct,directed,partite --buckets 101 --load 0.4,0.6 --trials 3 --measure insert
    expect 'map(.asymptotic_bound | values) | length == 3 and
        all(. + (21 / 101 | log) * 101 / 80 | fabs < 1e-12)' query insert-cost-vs-bound
}

@test "parameters keep their types, and unknown ones are refused" {
    cat "$fixture" >cuckoolab.db
    same "$(field '.[0] | [.[]]' query 'SELECT :a, :b, :c, :d, :e, :f, 1 AS x, 2 AS x' a=1e3 b=-0.5 c=two d=2^-2 f=-2^-2)" \
        '[1000,-0.5,"two",0.25,null,-0.25,1,2]'
    same "$(field '.[0] | [.[]]' query 'SELECT :a, :b, :c' --parameters '{"a": "1e3", "b": 7}' c=1e3)" \
        '["1e3",7,1000]'
    refuses 2 "takes a JSON object" query 'SELECT :a' --parameters '{"a": '
    refuses 2 "given twice" query 'SELECT :a' --parameters '{"a": 1}' a=2
    expect 'map(.run_id) | unique == [2]' query stash-distribution run=2
    same "$(echo 'SELECT 5 AS five' | cuckoolab query - --format csv)" $'five\n5'
    refuses 2 "rnu is no parameter of this query, which takes run" query runs rnu=1
    refuses 2 "name=value, and SQL in quotes" query SELECT 1
    refuses 2 "neither a query's name nor SQL" query stash
    refuses 2 "no such table: absent" query 'SELECT * FROM absent'
}

@test "a query cannot write" {
    cat "$fixture" >cuckoolab.db
    for statement in 'DELETE FROM counts' 'DROP VIEW runs' "ATTACH 'other.db' AS other" \
        "VACUUM INTO 'other.db'" 'PRAGMA user_version = 9' 'PRAGMA query_only = OFF' \
        'PRAGMA journal_mode = WAL' 'CREATE TEMP TABLE t (x)' 'SELECT 1; DELETE FROM counts' \
        'BEGIN EXCLUSIVE' 'WITH t AS (SELECT 1) DELETE FROM counts RETURNING x'; do
        refuses 2 "read-only" query "$statement"
    done
    cmp cuckoolab.db "$fixture"
    same "$(ls)" cuckoolab.db
    expect '.[0].integrity_check == "ok"' query 'PRAGMA integrity_check'
}

@test "each format keeps text as text, and tables round bounds outwards" {
    cat "$fixture" >cuckoolab.db
    row="SELECT '=a|\"b\"' AS text, 2.0 / 3 AS lower, 1.0 / 3 AS upper, 0.45 AS load, NULL AS none"
    same "$(cuckoolab query "$row" --format csv | tail -n 1)" \
        "\"'=a|\"\"b\"\"\",0.6666666666666666,0.3333333333333333,0.45,"
    same "$(cuckoolab query "$row" --format markdown | tail -n 2)" \
        $'|---|---:|---:|---:|---:|\n| =a\\|"b" | 0.666666 | 0.333334 | 0.45 |    - |'
    same "$(field '.[0].text' query "$row")" '=a|"b"'
    refuses 2 "--format xml: use table" query runs --format xml
}

@test "the examples read a database from the sqlite3 shell and from Python" {
    run -0 "$CUCKOOLAB_SOURCE/examples/database-from-sqlite3.sh"
    holds "$output" complex_components
    holds "$output" "$(sql 'SELECT trials FROM stash_distribution WHERE (run_id, stash) = (2, 0)' example.db)"
    command -v python3 >/dev/null || skip "no Python"
    holds "$("$CUCKOOLAB_SOURCE/examples/database-from-python.py" example.db)" \
        "stash > 0: $(sql 'SELECT count FROM rates WHERE run_id = 2' example.db) of 20000"
}
