#!/usr/bin/env bats
load common

need_gnuplot() {
    command -v gnuplot >/dev/null || skip "gnuplot is not installed"
}

# block NAME FILE: the rows of one block of a script's data.
block() {
    sed -n "/^[$]$1 <</,/^END/p" "$2" | grep '^-\?[0-9]'
}

@test "every plot is drawn, and one without data names a run that serves" {
    need_gnuplot
    names=$(field '.[].name' plot)
    for name in $names; do
        run -1 cuckoolab plot "$name" --db "$name.db" -o figure.svg
        # The advice, on two small tables' worth of its own loads and measures.
        # shellcheck disable=SC2016
        read -ra flags < <(sed -E 's/.*`cuckoolab run (.*)`/\1/; s/--(buckets|trials) [^ ]*//g
            s/(--load [0-9.]+):([0-9.]+):[0-9.]+/\1,\2/' <<<"$output")
        cuckoolab run "${flags[@]}" --buckets 20 --trials 40 >/dev/null
        expect '.series[0].points > 0' plot "$name" --db "$name.db" -o figure.svg
        holds "$(cat figure.svg)" '95% intervals'
    done
}

@test "points carry the query's intervals, a zero is a bound, and theory is smooth" {
    cuckoolab run --model directed --buckets 40 --keys 2,20 --trials 100
    cuckoolab plot failure-by-load -o figure.gp
    read -r x rate lower upper _ < <(block measured1 figure.gp)
    expect ".[1] | [.load - $x, .rate - $rate, .lower - $lower, .upper - $upper] | all(fabs < 1e-9)" \
        query failure-rates
    same "$(block unseen1 figure.gp)" "0.05 0 0 0.03621669265 1"
    same "$(block exact1 figure.gp | wc -l)" 19
    expect ".failure.upper / $(block exact1 figure.gp | sed -n 's/^0.25 //p') - 1 | fabs < 1e-9" \
        theory --model directed --buckets 40 --keys 10
}

@test "the estimated curve runs from the plain trials down past 2^-64, between the proved bounds" {
    cuckoolab run --model partite --choices 4 --buckets 400 --keys 340,388 --trials 400
    cuckoolab plot failure-by-load -o figure.gp
    read -r x _ lower upper _ < <(block measured1 figure.gp)
    for curve in estimated estimated_lower estimated_upper proved_lower proved_upper; do
        block ${curve}1 figure.gp | jq -Rn "{$curve: [inputs | split(\" \") | {(.[0]): (.[1] | tonumber)}] | add}"
    done | jq -s add >curves.json
    satisfies ".estimated_lower[\"$x\"] < $upper and .estimated_upper[\"$x\"] > $lower" <curves.json
    # shellcheck disable=SC2016
    satisfies '. as $c | (.estimated | length > 15 and ([.[]] | min | log2) < -55) and (.estimated | keys |
        all($c.estimated_upper[.] >= $c.proved_lower[.] and $c.estimated_lower[.] <= ($c.proved_upper[.] // 1)))' \
        <curves.json
    holds "$(grep '^set ytics' figure.gp)" '2^{-56}'
}

@test "runs that differ in anything but the x axis are different series" {
    for flags in "" "--seed 2" "--stash 1" "--hash tabulation" "--measure stash" "--model directed"; do
        # shellcheck disable=SC2086
        cuckoolab run --buckets 12 --keys 3,4 --trials 10 $flags
    done
    cuckoolab run --buckets 8+4 --keys 3,4 --trials 10
    expect '(.series | map(.points)) == [2,2,2,2,2,2,2] and (.series | map(.label) | unique | length) == 7' \
        plot failure-by-load -o figure.gp
    expect '(.series | length) == 8 and (.notes[0] | test("Left out"))' plot stash-law -o figure.gp
    refuses 2 "more than 8 series" plot stash-law --run 1:9:1 -o figure.gp
}

@test "a sweep may hold a load that rounds to whole keys, or hold the keys" {
    cuckoolab run --model tagged --tag-bits 8 --buckets 16,64,1024 --load 0.4,0.45 --trials 5
    same "$(field '.series | map([.label, .points])' plot failure-by-size -o figure.gp)" \
        '[["load 0.4",3],["load 0.45",3]]'
    cuckoolab run --model tagged --tag-bits 8 --buckets 16,32,64 --keys 9 --trials 5 --db keys.db
    expect '.series | map(.points) == [3]' plot failure-by-load --db keys.db -o figure.gp
}

@test "the kept script makes the same figure, and PNG and PDF work" {
    need_gnuplot
    cuckoolab run --buckets 20 --keys 9 --trials 100
    expect '.script == "first.gp"' plot stash-law -o first.svg --script
    mv first.svg made.svg
    same "$(LC_ALL=C.UTF-8 gnuplot -d first.gp 2>&1)" ""
    cmp first.svg made.svg
    cuckoolab plot stash-law -o figure.png
    cuckoolab plot stash-law -o figure.pdf
    same "$(head -c 4 figure.png | tail -c 3) $(head -c 4 figure.pdf)" "PNG %PDF"
}

@test "a missing gnuplot is named, old files stay, and wrong calls are refused" {
    cuckoolab run --buckets 20 --keys 9 --trials 10
    echo old | tee figure.svg figure.gp >page.html
    run -1 env PATH="$PWD" "$CUCKOOLAB_BUILD/cuckoolab" plot stash-law -o figure.svg --script
    holds "$output" "install the package gnuplot"
    run -1 env PATH="$PWD" "$CUCKOOLAB_BUILD/cuckoolab" report -o page.html
    holds "$output" "install the package gnuplot"
    same "$(cat figure.svg figure.gp page.html | tr -d '\n')" oldoldold
    env PATH="$PWD" "$CUCKOOLAB_BUILD/cuckoolab" report -o page.html --no-figures
    refuses 1 "--measure xorsat" plot xorsat-transition -o figure.svg
    refuses 2 "is no plot" plot pie -o figure.svg
    refuses 2 "--run 7" plot stash-law --run 1,7 -o figure.svg
    refuses 2 "--script" plot stash-law --script -o -
    refuses 2 "would replace the data" report -o cuckoolab.db
}

@test "a distribution has bars on a terminal, and none in a pipe" {
    need_terminal
    cuckoolab run --buckets 20 --keys 10 --trials 1000
    COLUMNS=120 script -qec "cuckoolab query stash-distribution" /dev/null </dev/null | tr -d '\r' >terminal.txt
    holds "$(sed -n 3p terminal.txt)" "  ########################"
    [[ "$(tail -1 terminal.txt)" =~ \ (\.|#{1,3})$ ]]
    cuckoolab query stash-distribution | cat >piped.txt
    same "$(wc -l <piped.txt)" "$(grep -vc "^In every row" terminal.txt)"
    run -1 grep '#' piped.txt
}

@test "component-sizes holds every component, and its lines pass through its points" {
    cuckoolab run --buckets 2000 --load 0.4,0.6 --trials 2000 --measure components
    expect 'group_by(.run_id) | all(map(.share) | add - 1 | fabs < 1e-9)' query component-sizes
    expect 'length < 50 and all(.least <= .mean_size and .mean_size <= .most)' query component-sizes
    cuckoolab plot component-sizes -o sizes.gp
    holds "$(cat sizes.gp)" "asymptotic giant"
    # Only above the threshold is there one large complex component a graph.
    same "$(block measured1 sizes.gp | awk '$6 == 2 && $2 > 0.5' | wc -l)" 0
    same "$(block measured2 sizes.gp | awk '$6 == 2 && $2 > 0.5 && $1 > 500' | wc -l)" 1
    paste -d ' ' <(block measured1 sizes.gp | awk '$6 == 0 && $1 < 32') <(block exact1 sizes.gp | sed -n 1,5p) |
        awk '$8 < $3 || $8 > $4 { exit 1 } END { exit NR != 5 }'
}

@test "largest-by-load collapses in the critical window" {
    cuckoolab run --buckets 1000,8000 --load 0.45,0.5,0.525,0.9 --trials 1000 --measure components
    expect 'all(.p5 <= .median and .median <= .p95 and .second_median < .median) and
        (map(select(.load == 0.9)) | all((.mean / .predicted - 1 | fabs) < 0.01))' query largest-by-load
    cuckoolab plot largest-by-load --scaled -o scaled.gp
    { block measured1 scaled.gp && block measured2 scaled.gp; } | awk '{ printf "%.3f %s\n", $1 + 1e-9, $2 }' >points.txt
    same "$(cut -d ' ' -f 1 points.txt | xargs)" "-1.000 0.000 0.500 -2.000 0.000 1.000"
    # Unscaled, the two differ by a factor of 2.
    awk '$1 == 0 { y[++n] = $2 } END { exit !(n == 2 && y[1] / y[2] > 0.9 && y[1] / y[2] < 1.1) }' points.txt
}

@test "the laws of the stash and the excess reach past their mode" {
    cuckoolab run --buckets 1e4 --load 0.6 --trials 2000
    expect 'length <= 40 and (map(.trials) | add) == 2000 and .[0].method == "exact"' query excess-law
    local name
    for name in stash-law excess-law; do
        cuckoolab plot $name -o law.gp
        block asymptotic_law1 law.gp | awk '$2 > top { top = $2; mode = $1 } END { exit !(mode > 33 && mode < 41 && $1 > 60) }'
        block measured1 law.gp | awk '$2 > top { top = $2 } END { exit !(top > 0.03 && top < 0.06) }'
    done
}

@test "of like fills the longest is drawn, and flags set the page, the axes and the title" {
    cuckoolab run --buckets 500 --load 0.05:0.45:0.04 --trials 3 --measure insert
    expect '.runs == [11]' plot insert-cost-by-load -o cost.gp
    holds "$(cat cost.gp)" "set logscale y"
    holds "$(cat cost.gp)" "Cost of one insertion"
    expect '.runs == [1, 2]' plot insert-cost-by-load --run 1,2 --log x --size 500x400 --title '' -o cost.gp
    same "$(grep -o 'set logscale .\|size [0-9]*,[0-9]*\|Cost of one' cost.gp | xargs)" "size 500,400 set logscale x"
    refuses 2 "--size is too small for this figure's words: give at least 500x" plot insert-cost-by-load --size 500x100 -o x.gp
    refuses 2 "--size big: give pixels" plot insert-cost-by-load --size big -o x.gp
    cuckoolab run --buckets 20 --keys 9 --trials 50
    refuses 2 "no place for the point at 0" plot stash-law --log xy -o x.gp
}
