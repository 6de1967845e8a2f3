#!/usr/bin/env bats
load common

small=(--measure --buckets '250,500,1k,4k' --trials 30)

@test "one scheme gives an object, in keys per bucket and as load" {
    expect '(.core_appears - 3.39963774431 | fabs) < 1e-10 and
        (.placeable - 3.92147909714 | fabs) < 1e-10 and .placeable_load == .placeable / 4 and
        .method == "asymptotic"' threshold --choices 2 --slots 4
    holds "$(cuckoolab threshold --choices 3)" 0.917935276658
    [ ! -e cuckoolab.db ]
}

@test "lists give a row for each scheme" {
    expect 'length == 30 and (.[7] | .choices == 3 and .slots == 2 and
        (.placeable - 1.9764028279 | fabs) < 1e-10)' threshold --choices 2:6 --slots 1:6
    same "$(field 'map(.choices_law)' threshold --choices 3.5,3:0.9,8:0.1,4)" \
        '["3.5","3:0.9,8:0.1","4"]'
}

@test "--load predicts the core and the stash" {
    expect '.loads | .[0].core_vertices_per_bucket == 0 and
        (.[1].core_density - 1 | fabs) < 1e-9 and .[2].stash_per_bucket > 0.05' \
        threshold --choices 3 --load 0.818,0.917935276658,1
    expect 'length == 4 and (.[3] | .slots == 4 and (.core_density - 4 | fabs) < 1e-9)' \
        threshold --choices 2 --slots 1,4 --load 0.5,0.980369774285
}

@test "the predicted stash is that of a large table" {
    local scheme=(--choices '2:0.6,32:0.4' --load 0.98) predicted
    predicted=$(field '.loads[0].stash_per_bucket' threshold "${scheme[@]}")
    cuckoolab run "${scheme[@]}" --buckets 2e4 --trials 10 --measure stash
    expect "(.[0].stash / 2e4 / $predicted - 1 | fabs) < 0.25" query \
        'SELECT total(stash * trials) / total(trials) AS stash FROM stash_distribution'
}

@test "wrong calls are refused before any work" {
    refuses 2 "--trials needs --measure" threshold --trials 100
    refuses 2 "--load does not apply with --measure" threshold --measure --load 0.9
    refuses 2 "--slots" threshold --slots 1,0
    refuses 2 "--load" threshold --load high
    refuses 2 "--buckets" threshold --measure --buckets 1e3,1e4
    refuses 2 "only once" threshold --measure --buckets 1e3,1k,2k,4k
    refuses 2 "--buckets" threshold --measure --slots 255 --buckets 1k,2k,3k,1e9
    refuses 2 "--trials" threshold --measure --trials 5
    refuses 2 "--model fuse" threshold --measure --choices 3 --model fuse
    refuses 2 "--choices of 2 or more" threshold --measure --choices 3,1
    [ ! -e cuckoolab.db ]
}

@test "--measure lands near the theory, and reuses its runs" {
    local near='length == 2 and
        all(.lower < .estimate and (.estimate - .theory | fabs) < 2 * (.upper - .estimate) and
            .upper - .lower < 0.02 * .theory + 0.01)'
    expect ".measured | $near" threshold --choices 3.5 "${small[@]}"
    expect ".measured | $near" threshold --choices 2 --slots 4 "${small[@]}"
    expect 'length == 4' threshold --choices 2,3.5 --slots 4 "${small[@]}"
    expect '.[0].runs == 12' query 'SELECT count(*) AS runs FROM runs'
    expect 'length == 24 and all(0 < .lower and .lower < .measured and
        (.difference / .predicted | fabs) < 0.05)' query thresholds
}

@test "short cycles leave the core's threshold without an estimate" {
    expect '.measured[0].estimate == null and (.measured[1].estimate - 0.5 | fabs) < 0.1 and
        any(.notes[]; contains("no estimate"))' threshold --choices 2 "${small[@]}"
}

@test "cores have their predicted size, in unequal subtables too" {
    cuckoolab run --choices 3 --model partite --buckets 1e4,5000+3000+2000 --load 0.95 \
        --trials 20 --measure cores
    expect 'map(select(.k == 2)) | length == 2 and
        all((.mean_vertices / .predicted_vertices - 1 | fabs) < 0.01 and
            (.mean_edges / .predicted_edges - 1 | fabs) < 0.01)' query cores-vs-theory
}

@test "--core names any core, whatever the slots" {
    local by_slots
    by_slots=$(field .core_appears threshold --slots 2)
    expect ".core == 3 and .core_appears == $by_slots and .core_appears_load == $by_slots and .placeable == 0.5" \
        threshold --core 3
    expect '.[1] | .core == 3 and .core_vertices_per_bucket > 0.5' threshold --core 2,3 --load 2
    expect '.measured | length == 1 and .[0].threshold == "core_appears" and (.[0].estimate - 1.5528 | fabs) < 0.02' \
        threshold --choices 3 --core 3 --measure --buckets 200,400,800,1600 --trials 40
    refuses 2 "--core 1: give a whole number from 2" threshold --core 1
    cuckoolab run --buckets 2000 --load 0.3,2 --trials 5 --measure cores --db cores.db
    cuckoolab plot core-by-load --core 3 --db cores.db -o core.gp
    holds "$(cat core.gp)" "share of buckets in the 3-core"
    # The 3-core of mean degree 4 has a share 0.665 of the vertices.
    sed -n '/^.measured1 <</,/^END/p' core.gp |
        awk '$1 == 0.3 { low = $2 == 0 } $1 == 2 { high = $2 > 0.64 && $2 < 0.69 } END { exit !(low && high) }'
}

@test "--buckets gives each transition's width and shift, or says why it has none" {
    expect '.transitions | map(.threshold) == ["core_appears", "placeable"] and
            (.[0] | (.width_keys - 497.867 | fabs) < 1e-3 and (.shift_keys + 96.0856 | fabs) < 1e-3 and
                    (.middle_load - 0.818373 | fabs) < 1e-6) and (.[1].width_load - 3.21006e-4 | fabs) < 1e-9' \
        threshold --choices 3 --buckets 1e6
    expect '(.transitions | all(.width_keys == null)) and (.notes[0] | contains("no width"))' threshold --buckets 1e6
    expect 'length == 8' threshold --choices 3,4 --buckets 1e3,1e6
}

# Walzer, "Load Thresholds for Cuckoo Hashing with Overlapping Blocks" (2018).
@test "measured thresholds of windows meet the published values" {
    # shellcheck disable=SC2016
    expect '[.[] | select(.threshold == "placeable")] | length == 3 and all(
            [0.964995, 0.994423, 0.998952][.window - 2] as $known |
            .theory == null and (.estimate - $known | fabs) < .upper - .lower and .upper - .lower < 0.003)' \
        threshold --model window --window 2:4 --measure --buckets 256,512,1024,2048 --trials 200
}
