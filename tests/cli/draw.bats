#!/usr/bin/env bats
load common

need_graphviz() {
    command -v dot >/dev/null || skip "Graphviz is not installed"
}

# A theta graph on a, b and c with a tail to d; a double edge; and one more edge.
write_graph() {
    printf '%s\n' 'a b' 'b c' 'c a' 'a b' 'c d' 'e f' 'f e' 'g h' >graph.txt
}

@test "components are coloured by kind, and cycles and the witness stand out" {
    write_graph
    expect '.shown == "all" and .stash == 1 and .drawn_edges == 8' draw graph.txt -o graph.dot
    holds "$(grep 'label="a"' graph.dot)" 'color="#c44e00", fillcolor="#c44e00"'
    holds "$(grep 'label="d"' graph.dot)" 'color="#c44e00", fillcolor="#fbe0cc"'
    holds "$(grep 'label="e"' graph.dot)" 'color="#0072b2"'
    holds "$(grep 'label="g"' graph.dot)" 'color="#707070"'
    # keys PATTERN: those of which some line matches. A key with a twin is two lines.
    keys() { grep -e ' -- ' graph.dot | grep "$1" | grep -o 'key [0-9]*' | sort -u | xargs; }
    same "$(keys "$(grep -o 'penwidth=[^,]*, tooltip' graph.dot | sort | sed -n 1p)")" "key 4 key 7"
    same "$(keys 'style=dashed' | wc -w)" 2
    holds "$(cat graph.dot)" '1 tree, 1 unicyclic, 1 complex'
}

@test "tables have shapes, the directed model arrows, and hyperedges nodes" {
    same "$(cuckoolab draw --buckets 6+4 --keys 5 -o - --to dot | grep -c 'shape=box')" 4
    same "$(cuckoolab draw --model directed --buckets 9 --keys 5 -o - --to dot | grep -c ' -> b')" 5
    cuckoolab draw --choices 3 --buckets 9 --keys 5 -o three.dot
    same "$(grep -c 'shape=point' three.dot) $(grep -c ' -- ' three.dot)" "5 15"
}

@test "a large graph gives way to its cycles, then its witness, and says so" {
    write_graph
    expect '.shown == "cyclic" and .drawn_vertices == 6' draw graph.txt --limit 13 -o graph.dot
    expect '.shown == "witness" and .drawn_edges == 4' draw graph.txt --limit 10 -o graph.dot
    holds "$(cat graph.dot)" 'Left out: buckets 5, keys 4.'
    expect '.drawn_vertices + .drawn_edges <= 400 and (.notes[0] | test("a piece of the witness"))' \
        draw --choices 3 --buckets 5000 --load 0.95 -o large.dot
}

@test "a stored failure is drawn with the witness that analyze finds" {
    cuckoolab run --model directed --buckets 40 --keys 22 --trials 50
    trial=$(field '.[0].trial' query failures)
    cuckoolab draw --run 1 --trial "$trial" --show witness -o failure.dot
    same "$(sed -n 's/^  b\([0-9]*\) \[label.*/\1/p' failure.dot | jq -sc .)" \
        "$(field .witness.buckets analyze --run 1 --trial "$trial")"
}

@test "Graphviz makes each type, without a warning" {
    need_graphviz
    write_graph
    for type in svg png pdf dot; do cuckoolab draw graph.txt -o "graph.$type"; done
    holds "$(cat graph.svg)" '</svg>'
    same "$(head -c 4 graph.png | tail -c 3) $(head -c 4 graph.pdf)" "PNG %PDF"
    same "$(dot -Tsvg graph.dot 2>&1 >/dev/null)" ""
}

@test "a missing or failing Graphviz is named, and the old picture stays" {
    echo old >graph.svg
    mkdir bin
    run -1 env PATH="$PWD/bin" "$CUCKOOLAB_BUILD/cuckoolab" draw --buckets 9 --keys 4 -o graph.svg
    holds "$output" "install the package graphviz"
    printf '#!/bin/sh\necho half; echo "no fonts" >&2; exit 3\n' >bin/dot
    chmod +x bin/dot
    PATH="$PWD/bin:$PATH" refuses 1 "dot failed: no fonts" draw --buckets 9 --keys 4 -o graph.svg
    same "$(cat graph.svg)" old
}

@test "wrong calls of draw" {
    write_graph
    refuses 2 "-o is missing" draw graph.txt
    refuses 2 ".svg, .png, .pdf or .dot" draw graph.txt -o graph.jpg
    refuses 2 "--show most" draw graph.txt --show most -o graph.dot
    refuses 2 "would replace the data" draw graph.txt -o graph.txt --to dot
    refuses 2 "--format" draw graph.txt -o - --format json
    refuses 1 "cannot write" draw graph.txt -o absent/graph.dot
}

@test "parallel keys are drawn apart" {
    command -v neato >/dev/null || skip "Graphviz is not installed"
    printf '0 1\n1 0\n1 2\n' | cuckoolab draw - -o twins.dot
    neato -Tplain twins.dot | awk '$1 == "node" && $2 ~ /^k/ { x[++n] = $3; y[n] = $4 }
        END { exit !(n == 2 && (x[1] - x[2]) ^ 2 + (y[1] - y[2]) ^ 2 > 0.25) }'
}
