load common

job=(run --model "partite,directed" --buckets 40 --load 0.55)

@test "merged shards equal the whole run, and missing ones show" {
    cuckoolab "${job[@]}" --trials 5001 --db whole.db
    for shard in 1 2 3 4; do
        cuckoolab "${job[@]}" --trials 5001 --shard $shard/4 --db part$shard.db
    done
    run -0 cuckoolab merge part4.db part2.db
    holds "$output" "shards still missing: 4"
    same "$(field 'map([.shard, .missing])' query missing-shards run=1)" "[[1,1251],[3,1250]]"
    expect 'map(.added) == [1251, 1251, 0, 0, 1250, 1250, 0, 0]' merge part?.db cuckoolab.db
    same_contents cuckoolab.db whole.db
    expect '. == []' query missing-shards
}

@test "a run fills the holes that shards left" {
    cuckoolab "${job[@]}" --trials 3000 --db whole.db
    cuckoolab "${job[@]}" --trials 3000 --shard 2/3
    cuckoolab "${job[@]}" --trials 3000
    same_contents cuckoolab.db whole.db
}

@test "overlapping trials count once" {
    cuckoolab "${job[@]}" --trials 4000 --db whole.db
    cuckoolab "${job[@]}" --trials 2100
    cuckoolab "${job[@]}" --trials 4000 --shard 2/2 --db half.db
    expect 'all([.added, .already_held, .recomputed] == [1900, 100, 100])' merge half.db
    same_contents cuckoolab.db whole.db
}

@test "a partial overlap that needs a key file is refused, and nothing changes" {
    seq 20 >keys.txt
    cuckoolab run --key-file keys.txt --buckets 50 --trials 60
    cuckoolab run --key-file keys.txt --buckets 50 --trials 100 --shard 2/2 --db half.db
    cp cuckoolab.db before.db
    refuses 1 "without its --key-file" merge half.db
    cmp cuckoolab.db before.db
}

@test "every file is checked before any is merged" {
    cuckoolab "${job[@]}" --trials 10 --db good.db
    echo hello >bad.db
    refuses 1 "bad.db is not a cuckoolab database" merge good.db bad.db
    refuses 1 "absent.db: No such file" merge good.db absent.db
    refuses 2 "name the databases" merge
    [ ! -e cuckoolab.db ]
}

@test "the examples for GNU parallel and Slurm arrays give the whole run" {
    command -v parallel >/dev/null || skip "GNU parallel is not installed"
    cuckoolab run --buckets 1000 --load 0.45 --trials 2000 --db whole.db
    HOME=$PWD "$CUCKOOLAB_SOURCE/examples/shards-with-parallel.sh" 2000
    same_contents cuckoolab.db whole.db
    for task in 1 2 3; do
        SLURM_ARRAY_TASK_ID=$task SLURM_ARRAY_TASK_COUNT=3 "$CUCKOOLAB_SOURCE/examples/shards-with-slurm.sh" 2000
    done
    cuckoolab merge array-*.db --db slurm.db
    same_contents slurm.db whole.db
}
