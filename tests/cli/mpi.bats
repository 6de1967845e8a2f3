load common

job=(run --buckets 100 --load "0.4,0.55" --measure "stash,components,cores")

launch=(mpirun --oversubscribe --bind-to none -n)

ranks() {
    "${launch[@]}" "$1" cuckoolab-mpi "${@:2}" </dev/null
}

# On shared memory and loopback only, and with no search for X displays. These are variables so that
# the manual's lines need no other flags.
need_open_mpi() {
    local version
    version=$(mpirun --version 2>&1 || true)
    [[ -x $CUCKOOLAB_BUILD/cuckoolab-mpi && $version == *"Open MPI"* ]] || skip "not built with Open MPI"
    export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 HWLOC_COMPONENTS=-gl \
        OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader \
        PMIX_MCA_ptl_base_if_include=lo
    # Version 5 refuses loopback for the channel between machines, which one machine never uses.
    [[ $version != *"MPI) "[1-4].* ]] || export OMPI_MCA_oob_tcp_if_include=lo
}

@test "1, 2 and 5 ranks count what one process counts" {
    need_open_mpi
    cuckoolab "${job[@]}" --trials 4000
    for count in 1 2 5; do
        ranks $count "${job[@]}" --trials 4000 --db $count.db
        same_contents cuckoolab.db $count.db
    done
}

@test "the manual's lines run with fewer trials, count what one process counts, and get no notice" {
    need_open_mpi
    sed -n 's/^\$ \(mpirun .* --trials\) 1e7$/\1 3000/p' "$CUCKOOLAB_SOURCE/docs/commands.md" >lines.sh
    same "$(grep -c . lines.sh)" "$(grep -c '^\$ mpirun' "$CUCKOOLAB_SOURCE/docs/commands.md")"
    run -0 bash -e lines.sh </dev/null
    run -1 grep '^cuckoolab:' <<<"$output"
    sed 's/^mpirun .* cuckoolab-mpi \(.*\)/cuckoolab \1 --db plain.db/' lines.sh | bash -e
    same_contents cuckoolab.db plain.db
    same "$(sql 'SELECT count(*), min(trials) FROM runs')" "2|3000"
}

@test "a single rank that is bound to one core says so, once" {
    need_open_mpi
    bound=(mpirun --bind-to core -n 1)
    own=$(env -u OMP_NUM_THREADS "${bound[@]}" nproc </dev/null)
    all=$(env -u OMP_NUM_THREADS nproc)
    [ "$own" -lt "$all" ] || skip "there is only one core"
    run -0 "${bound[@]}" cuckoolab-mpi "${job[@]}" --trials 100 </dev/null
    same "$(grep -c "bound to $own of $all processors.*--bind-to none" <<<"$output")" 1
}

@test "ranks get the key file, and stop at the same failure" {
    need_open_mpi
    seq 50 >keys.txt
    hashed=(run --key-file keys.txt --buckets 100 --trials 1e9 --max-failures 300)
    cuckoolab "${hashed[@]}"
    ranks 3 "${hashed[@]}" --db ranks.db
    same_contents cuckoolab.db ranks.db
}

@test "a killed job resumes" {
    need_open_mpi
    slow=(run --buckets 100 --load 0.45 --db "$PWD/killed.db")
    "${launch[@]}" 2 cuckoolab-mpi "${slow[@]}" --trials 1e12 </dev/null >/dev/null 2>&1 3>&- &
    await_trials killed.db
    pkill -KILL -P $!
    wait $! || true
    trials=$(($(sql 'SELECT trials FROM runs' killed.db) + 1000))
    ranks 3 "${slow[@]}" --trials $trials
    cuckoolab "${slow[@]:0:5}" --trials $trials
    same "$(sql 'SELECT * FROM counts' killed.db)" "$(sql 'SELECT * FROM counts')"
}

@test "a wrong call is reported once, and the plain command has no MPI" {
    need_open_mpi
    run -2 ranks 3 run --buckets 100 --load 0 --trials 1
    same "$(grep -c '^cuckoolab:' <<<"$output")" 1
    run -1 grep -ac libmpi "$CUCKOOLAB_BUILD/cuckoolab"
}
