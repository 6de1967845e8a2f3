load common

@test "a graph with one component of each kind" {
    printf '%s\n' '0 1' '2 3' '3 4' '4 2' '4 5' '6 7' '6 7' '7 6' '7 8' >graph.txt
    expect '[.vertices, .edges, .trees, .unicyclic, .complex, .excess, .stash] == [10, 9, 2, 1, 1, 1, 1]
        and [.largest, .cycle_vertices, .unicyclic_vertices] == [4, 3, 4]
        and .cycles == [{length: 3, count: 1}]
        and (.components | map([.vertices, .excess, .count])) == [[1, -1, 1], [2, -1, 1], [4, 0, 1], [3, 1, 1]]
        and (.cyclic_components | map([.kind, .edges, .diameter, .first_bucket]))
            == [["complex", 4, 2, 6], ["unicyclic", 4, 2, 2]]
        and (.cores | map([.k, .vertices, .edges])) == [[1, 9, 9], [2, 5, 6], [3, 2, 3], [4, 0, 0]]
        and .witness == {keys: [5, 6, 7], buckets: [6, 7], deficiency: 1} and .verified' \
        analyze graph.txt --buckets 10 --verify
    expect '.stash == 0 and .excess == 1 and .selfless_places' analyze graph.txt --slots 2 --placer selfless
}

@test "generate and analyze join by a pipe, and igraph agrees" {
    for model in "" "--model directed" "--choices 3 --slots 2" "--choices 2.5" \
        "--model window --window 2" "--model tagged --tag-bits 2"; do
        read -ra flags <<<"$model --buckets 512 --load 0.97 --trial 4"
        slots=$([[ $model == *slots* ]] && echo 2 || echo 1)
        filter='select(.verified) | del(.input, .findings, .finding_kinds, .notes)'
        same "$(cuckoolab generate "${flags[@]}" | field "$filter" analyze --buckets 512 --slots "$slots" --verify -)" \
            "$(field "$filter" analyze "${flags[@]}" --verify)"
    done
}

@test "a stored failure is replayed by the command that the query gives" {
    cuckoolab run --buckets 100 --load 0.5 --trials 50
    read -ra replay <<<"$(field '.[-1].replay' query failures)"
    same "$(field .stash "${replay[@]:1}")" "$(field '.[-1].stash' query failures)"
    refuses 2 "--run 7: cuckoolab.db has no such run" analyze --run 7
    refuses 2 "--buckets does not apply" analyze --run 1 --buckets 5
}

@test "a table with no keys has a 2-core to look for" {
    expect '.trees == 3 and .stash == 0 and .cores[1] == (.cores[0] | .k = 2)' analyze --buckets 3 --keys 0
}

@test "long lists are cut for people only" {
    holds "$(cuckoolab analyze --buckets 1e4 --load 0.45)" "shows 20 of"
    expect '.components | map(.vertices * .count) | add == 10000' analyze --buckets 1e4 --load 0.45
}
