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

@test "--placement gives each key one of its buckets, and stashes no more than it must" {
    local model=(--model distinct --choices 3 --slots 2 --buckets 50 --keys 103)
    cuckoolab generate "${model[@]}" >rows.txt
    stash=$(field .stash analyze "${model[@]}" --placement out.csv)
    same "$(sed -n 1p out.csv) $(grep -c ',$' out.csv)" "key,bucket $stash"
    paste -d ' ' <(tail -n +2 out.csv | tr , ' ' | sed 's/ $/ -/') <(grep '^[0-9]' rows.txt) | awk '
        $1 != NR - 1 || ($2 != "-" && (($2 != $3 && $2 != $4 && $2 != $5) || ++held[$2] > 2)) { bad = 1 }
        END { exit bad || NR != 103 }'
    refuses 2 "--placement would replace the data of the input" analyze rows.txt --placement rows.txt
    refuses 2 "--placement needs a file's name" analyze rows.txt --placement -
}

@test "a placement and a drawing know keys by their names" {
    names() { cuckoolab analyze "$@" --placement out.csv >/dev/null && tail -n +2 out.csv | sed 's/,[^,]*$//' | paste -sd ' '; }
    printf 'user,h1,h2\nann,oslo,oslo\n"b, c",oslo,rome\n' >first.csv
    same "$(names first.csv --columns h1,h2)" 'ann "b, c"'
    same "$(tail -n +2 out.csv | paste -sd ' ')" 'ann,oslo "b, c",rome'
    printf 'h1,h2,weight,name\n0,1,7,x\n1,2,8,y\n' >last.csv
    same "$(names last.csv --columns h1,h2)" "x y"
    same "$(cut -d , -f 1-3 last.csv | names - --columns h1,h2)" "0 1"
    same "$(printf 'h1,h2,weight,user\n0,1,7,x\n1,2,8,\n' | names - --columns h1,h2)" "x 1"
    printf '0xFF\n0x10\n' >keys.txt
    same "$(names --key-file keys.txt --key-type hex --buckets 8)" "0xFF 0x10"
    printf 'a@b.org\ncarol\n' >keys.txt
    same "$(names --key-file keys.txt --buckets 8)" "a@b.org carol"
    echo 'graph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 label "p" ] edge [ source 0 target 1 label "q" ] ]' >g.gml
    same "$(names g.gml)" "p q"
    same "$(sed 's/"q"/"p"/' g.gml | names -)" "0 1"
    holds "$(cuckoolab draw --key-file keys.txt --buckets 8 --to dot -o -)" 'label="carol"'
}
