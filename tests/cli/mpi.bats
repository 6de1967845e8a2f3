load common

job=(run --buckets 100 --load "0.4,0.55" --measure "stash,components,cores")

# Open MPI, on shared memory and loopback only.
ranks() {
    mpirun --allow-run-as-root --oversubscribe --bind-to none --mca pml ob1 --mca btl self,vader \
        --mca oob_tcp_if_include lo --mca mpi_yield_when_idle 1 -n "$1" cuckoolab-mpi "${@:2}" </dev/null
}

setup() {
    if [ ! -x "$CUCKOOLAB_BUILD/cuckoolab-mpi" ] || ! mpirun --version 2>&1 | grep -q 'Open MPI'; then
        skip "not built with Open MPI"
    fi
    cd "$BATS_TEST_TMPDIR" || return
}

@test "1, 2 and 5 ranks count what one process counts" {
    cuckoolab "${job[@]}" --trials 4000
    for count in 1 2 5; do
        ranks $count "${job[@]}" --trials 4000 --db $count.db
        same_contents cuckoolab.db $count.db
    done
}

@test "ranks get the key file, and stop at the same failure" {
    seq 50 >keys.txt
    hashed=(run --key-file keys.txt --buckets 100 --trials 1e9 --max-failures 300)
    cuckoolab "${hashed[@]}"
    ranks 3 "${hashed[@]}" --db ranks.db
    same_contents cuckoolab.db ranks.db
}

@test "a killed job resumes" {
    slow=(run --buckets 100 --load 0.45 --db "$PWD/killed.db")
    ranks 2 "${slow[@]}" --trials 1e12 >/dev/null 2>&1 3>&- &
    await_trials killed.db
    pkill -KILL -f "^cuckoolab-mpi .*--db $PWD/killed.db"
    wait $! || true
    trials=$(($(sql 'SELECT trials FROM runs' killed.db) + 1000))
    ranks 3 "${slow[@]}" --trials $trials
    cuckoolab "${slow[@]:0:5}" --trials $trials
    same "$(sql 'SELECT * FROM counts' killed.db | cksum)" "$(sql 'SELECT * FROM counts' | cksum)"
}

@test "a wrong call is reported once, and the plain command has no MPI" {
    run -2 ranks 3 run --buckets 100 --load 0 --trials 1
    same "$(grep -c '^cuckoolab:' <<<"$output")" 1
    run -1 grep -ac libmpi "$CUCKOOLAB_BUILD/cuckoolab"
}
