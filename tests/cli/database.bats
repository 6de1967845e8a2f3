# Histograms, views, labels, deletion, and the ways in which rows leave the database.
load common

old="$CUCKOOLAB_SOURCE/tests/data/format-1.db"
every=(--buckets 200 --load 0.45 --measure "stash,components,cores,xorsat,capacity,insert")
endless='WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT i FROM n'

# rows_of RUN: its rows in all the tables that have any of a run.
rows_of() {
    local table statement=0
    for table in $(sql "SELECT t.name FROM sqlite_schema t, pragma_table_info(t.name) c
                        WHERE t.type = 'table' AND c.name = 'run_id'"); do
        statement+=" + (SELECT count(*) FROM $table WHERE run_id = $1)"
    done
    sql "SELECT $statement"
}

@test "histograms hold each graph's own numbers, in bins narrower than 1%" {
    local model trial
    for model in "--buckets 30 --keys 4" "--buckets 30 --keys 19" "--buckets 4000 --keys 2050" "--choices 3 --buckets 900 --keys 770"; do
        read -ra flags <<<"$model"
        rm -f cuckoolab.db
        cuckoolab run "${flags[@]}" --trials 12 --measure components,peel
        for trial in {0..11}; do cuckoolab analyze "${flags[@]}" --trial "$trial" --format json; done |
            jq -s 'map({largest, unicyclic, complex, cycle_vertices, core_vertices: .cores[1].vertices,
                isolated: ([.components[] | select(.vertices == 1) | .count] | add // 0),
                second_largest: ([0, (.components[] | .vertices + 0 * range(.count))] | sort[-2])})' >graphs.json
        # shellcheck disable=SC2016
        cuckoolab query 'SELECT * FROM graph_distribution' --format json | satisfies '
            (map(.trials) | add) == 7 * 12 and all(. as $bin | .covered == 12 and .most - .least <= .least / 100 and
                .trials == ([$graphs[0][][$bin.quantity] | select(. >= $bin.least and . <= $bin.most)] | length) and
                .running_share == ([$graphs[0][][$bin.quantity] | select(. <= $bin.most)] | length) / 12)' \
            --slurpfile graphs graphs.json
    done
}

@test "the histograms of an old run say what they cover, and merge without counting a trial twice" {
    local covered='SELECT trials, distribution_trials,
        (SELECT min(covered) = max(covered) FROM graph_distribution WHERE run_id = 1) FROM runs WHERE id = 1'
    cat "$old" >cuckoolab.db
    expect '.[0].distribution_trials == 0' query 'SELECT * FROM runs WHERE id = 1'
    cuckoolab run "${every[@]}" --trials 420
    same "$(sql "$covered")" "420|20|1"
    cp cuckoolab.db mixed.db
    cuckoolab run "${every[@]}" --trials 410 --db whole.db
    cuckoolab merge mixed.db --db whole.db
    same "$(sql "$covered" whole.db)" "420|410|1"
    cuckoolab run "${every[@]}" --trials 780 --shard 2/2 --db later.db
    cp later.db alone.db
    cuckoolab merge later.db
    same "$(sql "$covered")" "780|380|1"
    cuckoolab merge mixed.db --db later.db
    same "$(sql "$covered" later.db)" "780|390|1"
    same "$(sql 'SELECT * FROM graph_distribution WHERE run_id = 1' later.db)" "$(sql 'SELECT * FROM graph_distribution' alone.db)"
}

@test "an old run gains the new predictions when it is run or merged, beside a user's own label column" {
    local trees="SELECT value FROM predictions WHERE run_id = 1 AND quantity = 'trees'" file
    cuckoolab run "${every[@]}" --trials 3 --db today.db
    for file in run.db merged.db taken.db; do cat "$old" >$file; done
    sql 'ALTER TABLE experiments ADD COLUMN label TEXT' run.db
    cuckoolab run "${every[@]}" --trials 3 --db run.db
    cuckoolab merge today.db --db merged.db
    same "$(sql "$trees" run.db)" "$(sql "$trees" today.db)"
    same "$(sql "$trees" merged.db)" "$(sql "$trees" today.db)"
    sql 'CREATE TABLE graph_distribution (x)' taken.db
    refuses 1 "cannot be brought to format 2, and is unchanged: table graph_distribution" merge today.db --db taken.db
}

@test "each named query is a view of the same rows, in the stock shell" {
    cuckoolab merge "$old"
    local name
    for name in $(field '.[].name' query); do
        ! grep -q "VIEW ${name//-/_} AS" "$CUCKOOLAB_SOURCE"/src/store/schema/1-*.sql || continue
        same "$(sql "SELECT * FROM ${name//-/_}")" "$(sql "$(cuckoolab query "$name" --sql | sed '/^--/d')")"
    done
    same "$(sql 'SELECT failures, version FROM failure_rates JOIN runs USING (run_id) WHERE run_id = 1')" \
        "$(sql "SELECT count, '1.0.0' FROM rates WHERE run_id = 1 AND event = 'failure'")"
}

@test "SQL that was written for format 1 keeps its meaning, and a view that cannot is named" {
    local statement
    cat "$old" >old.db
    for statement in 'SELECT load, max(stash) FROM runs JOIN stash_distribution ON run_id = id GROUP BY id' \
        'SELECT DISTINCT run_id, keys FROM runs r JOIN failures f ON f.run_id = r.id' \
        'SELECT (SELECT length(measures) FROM runs r WHERE r.id=run_id) AS keys FROM stash_distribution' \
        'SELECT (SELECT length(measures) FROM runs WHERE id IS (run_id)) AS keys FROM stash_distribution' \
        'SELECT (SELECT length(measures) FROM runs WHERE run_id IN (id)) AS keys FROM stash_distribution' \
        'SELECT (SELECT length(measures) FROM runs WHERE run_id = id) AS keys FROM stash_distribution'; do
        same "$(cuckoolab query "$statement" --db old.db --format csv | tail -n +2)" "$(sql "$statement" old.db | tr '|' ,)"
    done
    statement='SELECT (SELECT length(measures) FROM runs WHERE %s = s.run_id) AS keys FROM stash_distribution s'
    same "$(field . query "${statement/\%s/run_id}" --db old.db)" "$(field . query "${statement/\%s/id}" --db old.db)"
    same "$(cuckoolab merge old.db --db new.db 2>&1 | grep -c 'your view' || true)" 0
    statement='SELECT r.run_id, (SELECT count(*) FROM failures WHERE run_id = r.id) FROM runs r'
    same "$(cuckoolab query "$statement" --db new.db --format csv | tail -n +2)" "$(sql "$statement" new.db | tr '|' ,)"
    sql 'CREATE VIEW mine AS SELECT keys FROM runs JOIN failures ON run_id = id' old.db
    holds "$(cuckoolab merge old.db --db old.db 2>&1)" "your view mine says run_id without its table"
}

@test "nominal_load is the load that was typed" {
    cuckoolab run --buckets 1000,2^10,2^20 --slots 1,3 --load 0.4,0.45,0.875 --trials 1 --measure peel
    same "$(sql 'SELECT nominal_load, count(*) FROM runs GROUP BY 1' | tr '\n' ' ')" "0.4|6 0.45|6 0.875|6 "
    same "$(sql 'SELECT count(*) FROM runs WHERE nominal_load = 0.45 AND load != 0.45')" 4
}

@test "query schema explains every column of every view, with no database" {
    cuckoolab query schema --format json >schema.json
    same "$(ls)" schema.json
    satisfies 'all(.meaning | length > 8)' <schema.json
    cuckoolab merge "$old"
    same "$(through '.[] | "\(.view).\(.column)"' <schema.json | sort)" \
        "$(sql "SELECT v.name || '.' || c.name FROM sqlite_schema v, pragma_table_info(v.name) c
                WHERE v.type = 'view' OR v.name IN ('rates', 'predictions')" | sort)"
    expect 'all(.view == "failure_rates")' query schema view=failure-rates
}

@test "labels are set, kept, cleared and merged" {
    cuckoolab run --buckets 20 --keys 4:6 --trials 5 --label 'first try'
    expect '.labelled | map(.run_id) == [2, 3] and all(.label == "ü, \"b\"")' label 2:9 'ü, "b"'
    cuckoolab run --buckets 20 --keys 4 --trials 6
    cuckoolab label 3 ''
    same "$(field 'map(.label)' query runs)" '["first try","ü, \"b\"",null]'
    refuses 2 "has no run 7, and nothing was changed" label 1,7 other
    refuses 2 "cuckoolab label RUNS TEXT" label 1
    cuckoolab run --buckets 20 --keys 4 --trials 5 --db other.db
    cuckoolab run --buckets 20 --keys 5 --trials 5 --db other.db --label mine
    cuckoolab merge cuckoolab.db --db other.db
    same "$(field 'map(.label)' query runs --db other.db)" '["first try","mine",null]'
}

@test "a deleted run takes its rows with it, and its id is not used again" {
    local run=(run --buckets 20 --keys 12 --trials 50)
    refuses 1 "cannot open the database" delete 1
    cuckoolab "${run[@]}" --seed 1:4
    cp cuckoolab.db before.db
    refuses 2 "has no run 9" delete 1,9
    refuses 2 "has no run 7:9" delete 7:9
    refuses 2 "'all': give a run's id" delete all
    refuses 2 "the one table here is deleted" delete 1 --table runs
    same_contents cuckoolab.db before.db
    expect '.deleted | map([.run_id, .trials]) == [[4, 50]]' delete 4
    expect '.runs[0].run_id == 5' "${run[@]}" --seed 9
    sql 'DELETE FROM experiments WHERE id = 5; DELETE FROM runs WHERE seed = 3'
    same "$(rows_of 3) $(rows_of 4) $(rows_of 5)" "0 0 0"
    (($(rows_of 2) > 50))
    expect 'map(.run_id) == [1, 2, 6, 7]' merge before.db
    same_contents cuckoolab.db before.db
}

@test "the migration clears the rows of a run that was deleted by hand" {
    cat "$old" >cuckoolab.db
    last=$(sql 'SELECT max(id) FROM runs')
    sql "DELETE FROM experiments WHERE id = $last"
    (($(rows_of "$last") > 0))
    expect ".runs[0] | .run_id == $last + 1 and .trials == 5" run --buckets 20 --keys 3 --trials 5
    same "$(rows_of "$last")" 0
}

@test "a run that is deleted while it runs says so" {
    cuckoolab run --buckets 100 --keys 40 --time 20s --threads 1 2>said.txt &
    await_trials cuckoolab.db
    cuckoolab delete 1
    wait $! && return 1
    holds "$(cat said.txt)" "the run was deleted"
    same "$(rows_of 1)" 0
}

# The fixture is written again only while format 2 is unreleased.
@test "a database of format 2 opens unchanged, and its runs resume" {
    cat "$CUCKOOLAB_SOURCE/tests/data/format-2.db" >cuckoolab.db
    same "$(sql 'PRAGMA user_version')" 2
    expect 'map([.id, .label, .goal]) == [[1, "every measure", "place"], [2, null, "peel"]]' query runs
    cuckoolab run "${every[@]}" --trials 60
    cuckoolab run "${every[@]}" --trials 60 --db today.db
    same "$(sql 'SELECT * FROM counts WHERE run_id = 1')" "$(sql 'SELECT * FROM counts' today.db)"
    same "$(sql .schema | sort)" "$(sql .schema today.db | sort)"
    expect '.runs[0].run_id == 4' run --buckets 20 --keys 3 --trials 5
}

@test "an endless query streams in little memory, and a table for people ends" {
    cuckoolab merge "$old"
    cuckoolab query "$endless" >table.txt 2>said.txt
    same "$(wc -l <table.txt)" 10001
    holds "$(cat said.txt)" "the table stops at 10000 rows"
    cuckoolab query "$endless LIMIT 10000" >table.txt 2>said.txt
    same "$(cat said.txt)" ""
    expect 'length == 30000 and .[-1].i == 30000' query "$endless LIMIT 30000"
    limit_memory 400000
    same "$(cuckoolab query "$endless LIMIT 2000000" --format csv | tail -n 1)" 2000000
}

@test "a long query says that it is working, and the library refuses what memory cannot keep" {
    cuckoolab merge "$old"
    cuckoolab query "SELECT count(*) FROM ($endless)" 2>said.txt &
    for _ in {1..300}; do [ -s said.txt ] || [ -z "$(jobs -rp)" ] || sleep 0.1; done
    holds "$(cat said.txt)" "the query is still working"
    kill $!
    need_python json
    limit_memory 900000
    # shellcheck disable=SC2154 # set by need_python
    PYTHONPATH="$CUCKOOLAB_BUILD" run -1 "$python" -c "import cuckoolab; cuckoolab.query('$endless')"
    holds "$output" "fill a third of the memory"
}

@test "--table gives one table, and CSV without rows keeps its header" {
    local sweep=(run --buckets 100 --keys "45,60" --trials 2000) name
    same "$(field . "${sweep[@]}" --table failure_rates)" "$(field .failure_rates "${sweep[@]}")"
    same "$(cuckoolab "${sweep[@]}" --table failure_rates --format csv)" "$(cuckoolab query failure-rates --format csv)"
    refuses 2 "--table rates: this result has the tables runs, components" "${sweep[@]}" --table rates
    refuses 2 "--table does not apply" query runs --table runs
    expect 'map(.keys) | unique == [3, 4]' theory --buckets 10 --keys 3,4 --table trees
    same "$(cuckoolab query 'SELECT id, keys AS id FROM runs WHERE 0' --format csv)" id,id:2
    same "$(cuckoolab query failures run=9 --format csv)" "$(cuckoolab query failures --format csv | sed -n 1p)"
    printf '0 1\n0 1\n' >cycle.txt
    echo '0 1' >tree.txt
    header() { cuckoolab "$@" --format csv | sed -n 1p; }
    for name in cycles cyclic_components; do
        same "$(cuckoolab analyze tree.txt --table $name --format csv)" "$(header analyze cycle.txt --table $name)"
    done
    for name in by_load distances left_out trace; do
        same "$(cuckoolab insert --buckets 9 --keys 0 --trace --table $name --format csv)" \
            "$(header insert --buckets 9 --keys 20 --trace --table $name)"
    done
    same "$(cuckoolab run --db one.db --model tagged --tag-bits 4 --buckets 64 --keys 4 --trials 1 --table verdicts --format csv)" \
        "$(header "${sweep[@]}" --table verdicts)"
    same "$(cuckoolab report --db one.db -o x.html --no-figures --table checks --format csv)" \
        "$(header report -o x.html --no-figures --table checks)"
    same "$(cuckoolab merge cuckoolab.db --format csv)" "$(header merge one.db)"
}

@test "LaTeX tables are booktabs, with their text escaped" {
    cuckoolab merge "$old"
    same "$(cuckoolab query "SELECT '[a]_%&\\' AS a_b, -2 AS n, 1.5e-7 AS p, NULL AS x" --format latex | tr -s ' ')" "$(
        cat <<'END'
\begin{tabular}{lrrr}
\toprule
a\_b & n & p & x \\
\midrule
{[}a]\_\%\&\textbackslash{} & $-2$ & $1.5 \times 10^{-7}$ & -- \\
\bottomrule
\end{tabular}
END
    )"
    cuckoolab theory --buckets 100 --keys 40 --format latex >all.tex
    same "$(grep -c 'begin{tabular}' all.tex)" "$(grep -c 'end{tabular}' all.tex)"
    same "$(grep -v '^%\|^\\\|\\\\$\|^$' all.tex || true)" ""
}

@test "an upgrade is announced once, and a refused edit makes none" {
    cp "$old" old.db
    chmod u+w old.db
    refuses 2 "has no run 99, and nothing was changed" label 1,99 x --db old.db
    refuses 2 "has no run 98:99, and nothing was changed" delete 98:99 --db old.db
    cmp "$old" old.db
    holds "$(cuckoolab label 1 x --db old.db 2>&1 >/dev/null)" "old.db is upgraded from format 1 to format 2"
    same "$(cuckoolab label 1 y --db old.db 2>&1 >/dev/null)" ""
}

@test "--table also takes a part that has a heading and one row" {
    local call=(theory --buckets 100 --keys "30,40")
    same "$(field 'map([.keys, .upper])' "${call[@]}" --table failure)" \
        "$(field 'map([.keys, .failure.upper])' "${call[@]}")"
}
