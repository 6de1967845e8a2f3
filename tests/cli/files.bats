#!/usr/bin/env bats
# `generate`, and files and key files as the commands take them.
load common

data="$CUCKOOLAB_SOURCE/tests/data/formats"
counts='[.vertices, .edges, .trees, .unicyclic, .complex, .excess, .stash]'

@test "the public samples give their known answers" {
    need_samples
    local core='(.cores | map(select(.k == 2))[0] // {vertices: 0, edges: 0})' checked=0 file rest
    while IFS=, read -r file rest; do
        same "$file $(field "$counts + ($core | [.vertices, .edges]) | join(\",\")" \
            analyze "$CUCKOOLAB_SAMPLES/$file")" "$file $(cut -d, -f1-9 <<<"$rest")"
        checked=$((checked + 1))
    done < <(tail -n +2 "$CUCKOOLAB_SAMPLES/expected.csv")
    ((checked >= 9))
}

@test "the public samples are told by content alone, and one is refused" {
    need_samples
    gzip -c "$CUCKOOLAB_SAMPLES/ibm01.hgr" >unnamed
    expect '.input.format == "hmetis" and .edges == 3078' analyze unnamed
    expect '.input.format == "alist"' analyze - <"$CUCKOOLAB_SAMPLES/WIMAX_288_576.alist"
    head -n 500 "$CUCKOOLAB_SAMPLES/ibm01.hgr" | refuses 1 "line 500: the file is cut short" analyze -
    expect '.input.format == "metis" and [.vertices, .edges] == [7, 11]' analyze - \
        <"$CUCKOOLAB_SAMPLES/tiny_03.graph"
    refuses 1 "test_3.xnf, line 3: this is an OR clause" analyze "$CUCKOOLAB_SAMPLES/test_3.xnf"
}

@test "one graph reads alike from every format, gzipped or not" {
    for pair in txt:rows hgr:hmetis mtx:matrix-market alist:alist cnf:xor gml:gml graphml:graphml \
        graph:metis gr:dimacs net:pajek json:json hif:json adjacency:matrix edgelist:rows; do
        gzip -c "$data/ring.${pair%:*}" >"ring.${pair%:*}.gz"
        expect "$counts == [5, 6, 0, 0, 1, 1, 1] and .witness.buckets == [1, 2, 3, 4] and
            .input.format == \"${pair#*:}\"" analyze "ring.${pair%:*}.gz"
    done
    expect "$counts == [5, 6, 0, 0, 1, 1, 1]" analyze "$data/ring-sheet.csv" --columns 2,3
    expect '.witness.buckets == ["Oslo", "Genève", "Porto, PT", "New York"]' \
        analyze "$data/ring-names.csv"
    expect "$counts == [5, 6, 0, 0, 1, 1, 1]" analyze "$data/ring-frame.txt"
    expect "$counts == [5, 6, 0, 0, 1, 1, 1]" analyze "$data/ring-lists.json"
    refuses 1 "give --columns 2,3" analyze "$data/ring-sheet.csv"
}

@test "analyzing what generate writes equals analyzing the model" {
    local filter="$counts + [.components, .cycles, .cores, .witness]" model flags expected
    for model in "" "--model directed" "--choices 3.5" "--model fuse --segment 10 --choices 3"; do
        read -ra flags <<<"$model --buckets 100 --load 0.95 --trial 3"
        expected=$(field "$filter" analyze "${flags[@]}")
        same "$(cuckoolab generate "${flags[@]}" | field "$filter" analyze --buckets 100 -)" "$expected"
    done
    flags=(--buckets 60+40 --keys 70)
    expected=$(field "$filter" analyze "${flags[@]}")
    cuckoolab generate "${flags[@]}" -o graph.txt
    same "$(field "$filter" analyze graph.txt --buckets 60+40)" "$expected"
    same "$(field "$filter" analyze graph.txt --buckets 100 --model partite)" "$expected"
    same "$(cuckoolab generate "${flags[@]}" --to hmetis | field "$counts" analyze -)" \
        "$(through '.[:7]' <<<"$expected")"
}

@test "the output says whether each column was its own table" {
    printf '0 0\n0 1\n1 0\n1 1\n0 0\n' >positions
    expect '.vertices == 2 and .stash == 3 and (.input.reading | contains("share one table"))' \
        analyze positions
    expect '.stash == 1 and .witness.buckets == ["1:0", "1:1", "2:0", "2:1"]' \
        analyze positions --model partite
    holds "$(cuckoolab analyze positions --model partite)" "its own table"
}

@test "a large label costs no memory" {
    expect '.vertices == 2 and .witness.buckets == [7, "18446744073709551615"]' analyze - \
        < <(printf '7 18446744073709551615\n%.0s' 1 2 3)
}

@test "an endless line is refused at the limit" {
    refuses 1 "line 1: the line is longer than the limit of 64 MiB" analyze - \
        < <(tr '\0' 1 </dev/zero || true)
}

@test "other programs accept what generate writes" {
    printf '"<script>&","=1+1"\n"=1+1","a\\""b"\n' >names.csv
    same "$(cuckoolab generate names.csv --to csv | sed -n 2p)" "<script>&,'=1+1"
    command -v dot >/dev/null || skip "Graphviz is not installed"
    holds "$(cuckoolab generate names.csv --to dot | dot -Tsvg)" ">&lt;script&gt;&amp;<"
    same "$(cuckoolab generate --choices 3 --buckets 9 --keys 4 --to dot | dot -Tplain | grep -c ^edge)" 12
}

@test "CryptoMiniSat reads the equations as we do" {
    command -v cryptominisat5 >/dev/null || skip "CryptoMiniSat is not installed"
    cuckoolab generate "$data/ring.cnf" -o same.cnf
    same "$(tail -n +2 same.cnf | tr '\n' ,)" "x-1 2 0,x2 3 0,x3 4 0,x4 1 0,x1 3 0,x-4 5 0,"
    cuckoolab generate --choices 3 --buckets 30 --keys 10 -o few.cnf
    cuckoolab generate --choices 3 --buckets 10 --keys 60 -o many.cnf
    run -10 cryptominisat5 --verb 0 few.cnf
    run -20 cryptominisat5 --verb 0 many.cnf
}

@test "a failed generate leaves its output file as it was" {
    echo kept >out.txt
    printf 'p cnf 1 1\nx 0\n' >empty-key.cnf
    run -1 cuckoolab generate empty-key.cnf -o out.txt
    holds "$output" "key 0 has no bucket"
    same "$(cat out.txt) $(find . -name '.cuckoolab*')" "kept "
    cuckoolab generate --buckets 2 --keys 1 -o /dev/stdout >>out.txt
    same "$(tr '\n' , <out.txt)" "kept,0 1,"
    refuses 1 "cannot write no/out.txt" generate --buckets 4 --keys 1 -o no/out.txt
}

@test "a key file gives the graph of the same keys made by a pattern" {
    local expected
    expected=$(cuckoolab generate --buckets 100 --keys 40 --key-pattern consecutive)
    { echo key; seq 0 39; } >decimal.txt
    seq 0 39 | xargs printf 'x;0x%x\r\n' | iconv -t UTF-16 >hex.csv
    same "$(cuckoolab generate --buckets 100 --key-file decimal.txt --key-type decimal)" "$expected"
    same "$(cuckoolab generate --buckets 100 --key-file - --key-type hex --columns 2 <hex.csv)" \
        "$expected"
}

@test "flags that cannot be honoured are refused" {
    echo '1 2' >rows.txt
    refuses 2 "--load does not apply to a file" analyze rows.txt --load 0.4
    refuses 2 "--model fuse does not apply to a file" analyze rows.txt --model fuse
    refuses 2 "--from gexf: use one of" analyze rows.txt --from gexf
    refuses 2 "--from needs a FILE" generate --buckets 4 --keys 1 --from rows
    refuses 2 "give --key-file" generate --buckets 4 --keys 1 --key-type hex
    refuses 2 "--key-type octal" generate --buckets 4 --key-file rows.txt --key-type octal
    refuses 2 "--to gml: use one of" generate rows.txt --to gml
    refuses 2 "GML is not written" generate rows.txt -o x.gml
    refuses 2 "name a file format with --to" generate rows.txt --format json
    refuses 2 "pipe it through gzip" generate rows.txt -o x.gz
    refuses 2 "--buckets is missing" generate
    refuses 1 "cannot read absent.txt" generate absent.txt
}

@test "what Python's libraries write is read right, or not in silence" {
    need_python networkx igraph pandas scipy
    # shellcheck disable=SC2154 # need_python sets it
    "$python" "$CUCKOOLAB_SOURCE/tests/formats/written_by_libraries.py"
}

@test "a fountain code's packets decode when they are transposed" {
    printf '0\n0 1\n1 2 0\n2 1\n' >packets.txt
    expect '[.vertices, .edges, .meets_goal] == [4, 3, true]' analyze packets.txt --transpose --goal peel
    expect '[.edges, .meets_goal, .finding_kinds[-1]] == [4, false, "does-not-peel"]' \
        analyze packets.txt --transpose --keys 4 --goal peel
    tail -n +2 packets.txt | expect '.meets_goal == false' analyze - --transpose --goal peel
    same "$(cuckoolab generate packets.txt --transpose | cuckoolab generate - --transpose)" \
        $'0\n0 1\n0 1 2\n1 2'
    refuses 2 "--transpose needs a FILE" analyze --buckets 9 --keys 1 --transpose
}

@test "a small file cannot take much memory" {
    { echo 'graph [' && seq 8000 | sed 's/.*/node [ id & a& 1 ]/' && echo ']'; } >wide.gml
    { echo '<graphml>' && seq 8000 | sed 's/.*/<key id="&" attr.type="string"\/>/' &&
        echo '<graph>' && seq 8000 | sed 's/.*/<node id="&"\/>/' && echo '</graph></graphml>'; } >wide.graphml
    head -c 1M /dev/zero | tr '\0' '\n' | gzip >part.gz
    for _ in {1..10}; do cat part.gz part.gz >blank.gz && cp blank.gz part.gz; done
    awk 'BEGIN { for (i = 0; i < 1e6; i++) print 3, 7 }' >same.txt
    limit_memory 700000
    expect '.vertices == 8000' analyze wide.gml
    expect '.vertices == 8000' analyze wide.graphml
    refuses 1 "over 250 times its size, which is the limit" analyze blank.gz
    same "$(cuckoolab analyze same.txt --format json | jq -c '[.cores[9999:][] | [.k, .edges]]')" \
        '[[10000,1000000],[1000000,1000000],[1000001,0]]'
}

# bats test_tags=without-command
@test "the manual lists the rules of a sheet, in their order" {
    # shellcheck disable=SC2016
    same "$(sed -n '/^### The rules/,/^### /s/^| \([a-z ]*\) | .*/\1/p' "$CUCKOOLAB_SOURCE/docs/files.md" | tail -n +2)" \
        "$(sed -n 's/^ *{"\([a-z ]*\)", CKL_.*/\1/p' "$CUCKOOLAB_SOURCE/src/formats/sheet/rules.c")"
}

@test "an edge list's name speaks against its third column" {
    local warned='[.vertices, .edges] == [3, 3] and (.input.caution | contains("--columns 1-3"))'
    printf 'a b 1\nb c 1\nc a 6\n' >names.edgelist
    printf '0 1 0.5\n1 2 1\n2 0 1\n' >fractions.edges
    printf '0 1 7.0\n1 2 7.0\n2 0 7.0\n' >points.el
    printf '0 1 5\n1 2 4\n2 0 1\n' | tee same.ncol same.edgelist >same.txt
    for file in names.edgelist fractions.edges points.el same.ncol; do expect "$warned" analyze $file; done
    expect '.vertices == 5 and (.input.caution | contains("--columns 1,2"))' analyze same.edgelist
    expect '.vertices == 5 and (.input | has("caution") | not)' analyze same.ncol --columns 1-3
    expect '.vertices == 5 and (.input | has("caution") | not)' analyze same.txt
}
