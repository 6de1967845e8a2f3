load common

long=(run --buckets 100 --load 0.45)
# Many short runs, so that most moments fall near a transaction.
sweep=(run --model tagged --tag-bits 6 --buckets 64 --load 0.40:0.60:0.05 --trials 300)

microseconds() {
    echo "${EPOCHREALTIME/[.,]/}"
}

# kill_and_resume ARGUMENT...: 50 seeded moments within the time that the command takes.
kill_and_resume() {
    local start span moment delay killed=0
    start=$(microseconds)
    cuckoolab "$@" --db whole.db >/dev/null 2>&1
    span=$(($(microseconds) - start))
    RANDOM=8
    for ((moment = 0; moment < 50; moment++)); do
        rm -f cuckoolab.db*
        delay=$((span * RANDOM / 32768 + 1))
        timeout --foreground -s KILL "$(printf '%d.%06d' $((delay / 1000000)) $((delay % 1000000)))" \
            cuckoolab "$@" >/dev/null 2>&1 || killed=$((killed + 1))
        # On odd moments the command itself meets the journal that was left.
        if ((moment % 2 == 0)); then same "$(sql 'PRAGMA integrity_check')" ok; fi
        cuckoolab "$@" >/dev/null 2>&1
        same_contents cuckoolab.db whole.db
    done
    ((killed > 0))
}

@test "run survives SIGKILL at any moment" {
    kill_and_resume "${sweep[@]}"
}

@test "merge survives SIGKILL at any moment" {
    cuckoolab "${sweep[@]}" --shard 1/2 --db first.db
    cuckoolab "${sweep[@]}" --shard 2/2 --db second.db
    kill_and_resume merge first.db second.db
}

@test "a long run can be queried, and keeps its trials after kill -9 or Ctrl-C" {
    for signal in KILL INT; do
        cuckoolab "${long[@]}" --trials 1e12 --threads 1 --db $signal.db >out 2>&1 &
        await_trials $signal.db
        expect '.[0] | .trials > 0 and .stopped == "unfinished"' query runs --db $signal.db
        kill -$signal $!
        status=0
        wait $! || status=$?
        trials=$(($(sql 'SELECT trials FROM runs' $signal.db) + 100))
        if [ $signal = INT ]; then
            same "$status $(sql 'SELECT stopped FROM runs' INT.db)" "130 interrupted"
            holds "$(cat out)" failure_rates
        fi
        cuckoolab "${long[@]}" --trials $trials --db $signal.db
        cuckoolab "${long[@]}" --trials $trials --db calm-$signal.db
        same "$(sql 'SELECT * FROM counts' $signal.db)" "$(sql 'SELECT * FROM counts' calm-$signal.db)"
    done
}

@test "Ctrl-C between the short runs of a sweep still ends with their table" {
    cuckoolab run --choices 3 --buckets 1e4 --load 0.9 --seed 1:5000 --trials 100 --threads 2 \
        --measure stash --db INT.db >out 2>&1 &
    await_trials INT.db
    until [ "$(field '.[0].n' query 'SELECT count(*) AS n FROM runs' --db INT.db)" -gt 100 ]; do
        sleep 0.05
    done
    kill -INT $!
    status=0
    wait $! || status=$?
    same "$status" 130
    holds "$(cat out)" "the same command resumes"
    holds "$(cat out)" failure_rates
}

@test "slow predictions of later runs take no time from a run with --time" {
    expect '[.runs[].trials] | length == 6 and min > 0' \
        run --threads 2 --buckets 1000 --load 0.50:0.55:0.01 --stash 24 --time 0.1
}

@test "a sweep and its report fit an address space with no room for the threads' heaps" {
    limit_memory 250000
    expect '.runs | length == 6' run --buckets 1000 --load 0.4:0.5:0.02 --trials 100 --threads 4
    cuckoolab report -o page.html --threads 4
    holds "$(cat page.html)" "<svg"
}

@test "runs that share a database all finish with the right counts" {
    jobs=()
    for seeds in 1,2 1,2 2,1 3; do
        cuckoolab "${long[@]}" --trials 5e4 --seed $seeds --threads 1 >/dev/null &
        jobs+=($!)
    done
    for job in "${jobs[@]}"; do wait "$job"; done
    cuckoolab "${long[@]}" --trials 5e4 --seed 1,2,3 --db alone.db
    same_contents cuckoolab.db alone.db
}

@test "a file that cannot grow gives an error, and keeps what was committed" {
    cuckoolab "${sweep[@]}" --seed 1:8 --db whole.db
    cuckoolab "${sweep[@]}"
    (
        ulimit -f $(($(wc -c <cuckoolab.db) / 1024 + 32))
        refuses 1 "what was committed is kept" "${sweep[@]}" --seed 1:8
    )
    (($(sql 'SELECT sum(trials) FROM runs') >= 1500))
    cuckoolab "${sweep[@]}" --seed 1:8
    same_contents cuckoolab.db whole.db
}

@test "a read-only folder or file is found out before any trial, and can be queried" {
    # Root may write anywhere, unless it gives up that right.
    if [ "$(id -u)" = 0 ]; then
        limited=(setpriv --bounding-set -dac_override --inh-caps -dac_override)
        "${limited[@]}" true || skip "root cannot give up its rights here"
        # shellcheck disable=SC2317
        cuckoolab() { "${limited[@]}" cuckoolab "$@"; }
    fi
    mkdir folder
    cuckoolab "${long[@]}" --trials 10 --db folder/old.db
    cp folder/old.db before.db
    chmod a-w folder before.db
    refuses 1 "--db folder/old.db cannot be written: the folder is read-only" "${long[@]}" --trials 1e12 --db folder/old.db
    refuses 1 "--db folder/new.db cannot be opened or written" "${long[@]}" --trials 1e12 --db folder/new.db
    refuses 1 "the file is read-only" "${long[@]}" --trials 1e12 --db before.db
    expect '.[0].trials == 10' query runs --db before.db
    chmod u+w folder
    cmp folder/old.db before.db
}

@test "strange, newer and truncated files are refused and left untouched" {
    cuckoolab "${long[@]}" --trials 10
    echo 'some notes' >text.db
    sql 'PRAGMA journal_mode = WAL; CREATE TABLE runs (x)' other.db
    cp cuckoolab.db newer.db
    sql 'PRAGMA user_version = 99' newer.db
    head -c 50 cuckoolab.db >header.db
    head -c 8192 cuckoolab.db >pages.db
    head -c -100 cuckoolab.db >tail.db
    before=$(cksum ./*)
    for pair in "text:not a cuckoolab database" "other:not a cuckoolab database" "newer:newer release" \
        "header:cut short" "pages:cut short" "tail:cut short"; do
        refuses 1 "${pair#*:}" "${long[@]}" --trials 20 --db "${pair%%:*}.db"
        refuses 1 "${pair#*:}" query runs --db "${pair%%:*}.db"
        refuses 1 "${pair#*:}" merge "${pair%%:*}.db"
    done
    refuses 1 "is not a plain file" query runs --db .
    refuses 1 "run\` makes one" query runs --db absent.db
    same "$(cksum ./*)" "$before"
}

@test "a closed pipe ends the command quietly, a full device is an error, and the run is kept" {
    exec 7> >(true)
    wait $!
    status=0
    cuckoolab "${long[@]}" --trials 100 >&7 2>message || status=$?
    same "$status $(cat message)" "141 "
    local call words
    for call in --help "generate --buckets 1e5 --load 0.4" \
        "query runs --format csv" "query runs --sql" "report --no-figures -o -" "theory --buckets 9 --keys 3,4" \
        "insert --buckets 1e4 --load 0.5 --trace" "solve --buckets 9 --keys 3"; do
        read -ra words <<<"$call"
        status=0
        cuckoolab "${words[@]}" >&7 2>message || status=$?
        same "$call: $status $(cat message)" "$call: 141 "
    done
    same "$(sql 'SELECT trials FROM runs')" 100
    run -1 bash -c 'cuckoolab generate --buckets 1e4 --load 0.4 >/dev/full'
    holds "$output" "No space left"
}
