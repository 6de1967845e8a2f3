#!/usr/bin/env bats
# Nothing that the user has is replaced, and no wait is silent.
load common

small=(--buckets 20 --keys 9)

@test "no output replaces a database, under any name" {
    cuckoolab run "${small[@]}" --trials 50 --db runs.db
    cuckoolab run "${small[@]}" --trials 50
    cp runs.db copy.gp
    cp "$CUCKOOLAB_SOURCE/tests/data/format-1.db" old.db
    chmod u+w old.db
    ln -s runs.db link
    ln runs.db hard
    touch copy.gp-wal
    ln -s copy.gp-wal log
    before=$(cksum ./*)
    for name in runs.db cuckoolab.db old.db link hard log ./runs.db runs.db-journal runs.db-wal; do
        refuses 2 "would replace the data of a run database, $name" generate "${small[@]}" -o "$name"
    done
    refuses 2 "a run database" draw "${small[@]}" --to dot -o runs.db
    refuses 2 "a run database" plot stash-law --to gp -o runs.db
    refuses 2 "a run database" report --no-figures -o runs.db
    refuses 2 "--script would replace the data of a run database" plot stash-law -o copy.svg --script
    same "$(cksum ./*)" "$before"
    echo notes >other-journal
    cuckoolab generate "${small[@]}" -o other-journal
    same "$(wc -l <other-journal)" 9
}

# shellcheck disable=SC2094 # reading and writing one file is the mistake that is tried
@test "no output replaces an input, even one that comes on standard input" {
    seq 9 >keys
    cuckoolab generate "${small[@]}" -o graph
    ln -s graph link
    before=$(cksum ./*)
    refuses 2 "the --key-file" generate --buckets 20 --key-file keys -o keys
    refuses 2 "the --key-file" draw --buckets 20 --key-file keys --to dot -o ./keys
    refuses 2 "the --key-file" generate --buckets 20 --key-file - -o keys <keys
    refuses 2 "the input" generate graph --to gml -o link
    refuses 2 "the input" generate - --to gml -o graph <graph
    refuses 2 "the input" draw - --to dot -o graph <graph
    same "$(cksum ./*)" "$before"
}

# hold STATEMENTS: a shell that runs them and stays open, until `release`.
hold() {
    mkfifo commands
    sqlite3 -batch -init /dev/null cuckoolab.db <commands >held 3>&- &
    exec 7>commands
    echo "$1; SELECT 'ready';" >&7
    await_words held ready
}

release() {
    echo '.quit' >&7
    exec 7>&-
}

# await_words FILE WORDS: until a job in the background has written them.
await_words() {
    local tries
    for ((tries = 0; tries < 600; tries++)); do
        grep -qsF "$2" "$1" && return
        [ -n "$(jobs -rp)" ] || break
        sleep 0.05
    done
    grep -F "$2" "$1"
}

@test "a database in WAL mode is whole, though its newest pages are in the log" {
    cat "$CUCKOOLAB_SOURCE/tests/data/format-1.db" >cuckoolab.db
    expect 'length == 3' query runs
    hold 'PRAGMA journal_mode = WAL; CREATE TABLE mine AS SELECT zeroblob(200000) AS bytes'
    expect '.[0].size == 200000' query 'SELECT length(bytes) AS size FROM mine'
    cuckoolab run "${small[@]}" --trials 500
    expect 'length == 4' query runs
    cuckoolab merge cuckoolab.db --db copy.db
    release
    wait
    same_contents cuckoolab.db copy.db
    same "$(sql 'PRAGMA journal_mode')" wal
    head -c -100 cuckoolab.db >short.db
    refuses 1 "cut short" query runs --db short.db
}

@test "a run says that it waits for a reader, and queries go on meanwhile" {
    expect '.runs[0].trials == 10' run "${small[@]}" --trials 10
    hold 'BEGIN; SELECT count(*) FROM runs'
    expect '.runs[0].trials == 10' run "${small[@]}" --trials 10
    cuckoolab run "${small[@]}" --trials 20 >out 2>err 7>&- &
    await_words err "waiting up to 10 minutes for cuckoolab.db: another program is reading it"
    timeout 30 cuckoolab query runs --format json | satisfies '.[0].trials == 10'
    release
    wait $!
    same "$(sql 'SELECT trials FROM runs') $(grep -c waiting err)" "20 1"
}

@test "a query says that it waits for a writer" {
    expect '.runs[0].trials == 10' run "${small[@]}" --trials 10
    hold 'BEGIN EXCLUSIVE'
    cuckoolab query runs --format json >out 2>err 7>&- &
    await_words err "another program is writing to it"
    release
    wait $!
    satisfies '.[0].trials == 10' <out
}
