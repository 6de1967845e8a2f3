#!/usr/bin/env bats
load common

# solved FILTER ARGUMENT...: the JSON of `solve`, through jq. The exit status must match it.
solved() {
    local json status=0
    json=$(cuckoolab solve "${@:2}" --format json 2>/dev/null) || status=$?
    through "if $status == (if .satisfiable then 10 else 20 end) then $1
        else error(\"status $status\") end" <<<"$json"
}

@test "a satisfiable file gets s and v lines, in the file's own numbers" {
    printf 'p cnf 4 4\nx1 -2 0\nx 2 3 4 0\n-3 0\nx 1 3 3 0\n' >system.cnf
    run -10 cuckoolab solve system.cnf
    same "$output" "c variables 4
c equations 4
c rank 4
c deficiency 0
c solutions 1
s SATISFIABLE
v 1 2 -3 -4 0"
    same "$(solved '[.rank, .true_variables, .right_hand_sides]' system.cnf)" '[4,[1,2],"file"]'
}

@test "an unsatisfiable file gets the equations that sum to 0 = 1" {
    printf 'p cnf 9 4\nx7 9 0\nc a comment\nx1 2 0\nx9 4 0\nx7 4 0\n' >system.cnf
    run -20 cuckoolab solve system.cnf
    holds "$output" "s UNSATISFIABLE
c these 3 equations sum to 0 = 1
c equation 0 (line 2): x[7] + x[9] = 1"
    same "$(solved '[.rank, .refutation]' - <system.cnf)" \
        '[3,{"equations":[0,2,3],"lines":[2,5,6]}]'
    same "$(solved '[.rank, has("refutation")]' system.cnf --summary)" '[3,false]'
}

@test "a file with no right-hand sides says what was assumed" {
    printf '0 1\n1 2\n0 2\n' >triangle.txt
    run -10 --separate-stderr cuckoolab solve triangle.txt
    # shellcheck disable=SC2154 # set by `run`
    holds "$stderr" "taken as 0"
    holds "$output" "v 0 = 0"
    same "$(solved '[.rank, .right_hand_sides]' triangle.txt)" '[2,"zero"]'
    same "$(for seed in {1..6}; do cuckoolab solve triangle.txt --seed "$seed" || (($? >= 10)); done |
        grep '^s' | sort -u)" $'s SATISFIABLE\ns UNSATISFIABLE'
}

@test "what is not an XOR system is refused" {
    printf 'p cnf 3 2\nx1 2 0\n2 3 0\n' >clause.cnf
    refuses 1 "line 3" solve clause.cnf
    printf 'p cnf 2 1\nx1 2 0\n' >system.cnf
    refuses 2 "--seed does not apply" solve system.cnf --seed 3
    refuses 2 "--slots does not apply" solve --buckets 10 --keys 5 --slots 2
    refuses 2 "--slots 1" run --buckets 10 --keys 5 --slots 2 --trials 1 --measure xorsat
}

@test "a model and the file that it writes have one answer" {
    local model=(--model directed --choices 3 --buckets 200 --trial 3)
    local answer='[.rank, .satisfiable] + (.true_variables? // .refutation?.equations? | arrays)' expected
    for load in 0.85 1.05; do
        cuckoolab generate "${model[@]}" --load "$load" --to xor >system.cnf
        expected=$(solved "$answer" "${model[@]}" --load "$load")
        same "$(solved "$answer" system.cnf)" "$expected"
    done
}

@test "cryptominisat5 gives the same verdicts, and accepts the solutions" {
    command -v cryptominisat5 >/dev/null || skip "cryptominisat5 is not installed"
    local verdicts=""
    for trial in {0..5}; do
        cuckoolab generate --model directed --choices 3.5 --buckets 40 --load 0.98 \
            --trial "$trial" --to xor >system.cnf
        local ours=0 theirs=0
        cuckoolab solve system.cnf >answer || ours=$?
        cryptominisat5 --verb 0 system.cnf >/dev/null || theirs=$?
        same "$ours" "$theirs"
        verdicts+=" $ours"
        awk '/^v/ { for (i = 2; i <= NF; i++) if ($i != 0) print $i, 0 }' answer >>system.cnf
        run "-$ours" cryptominisat5 --verb 0 system.cnf
    done
    holds "$verdicts" 10
    holds "$verdicts" 20
}

@test "the ranks of the public samples" {
    need_samples
    local checked=0
    while IFS=, read -r file _ _ _ _ _ _ _ _ _ rank _; do
        same "$file $(solved .rank "$CUCKOOLAB_SAMPLES/$file")" "$file $rank"
        checked=$((checked + 1))
    done < <(tail -n +2 "$CUCKOOLAB_SAMPLES/expected.csv")
    [ "$checked" -gt 0 ]
}

@test "a dense part that cannot fit is refused" {
    limit_memory 250000
    refuses 1 "the dense part" solve --choices 16 --buckets 80000 --load 1
}

@test "the measure counts what solve finds, trial by trial" {
    local model=(--choices 3 --buckets 60 --load 0.92)
    cuckoolab run "${model[@]}" --trials 8 --measure xorsat >printed
    holds "$(cat printed)" mean_deficiency
    for trial in {0..7}; do
        cuckoolab solve "${model[@]}" --trial "$trial" --format json || [ $? -ge 10 ]
    done >answers
    same "$(field 'map([.deficiency, .trials, .satisfiable])' query \
        'SELECT * FROM rank_deficiency_distribution ORDER BY deficiency')" \
        "$(jq -s . answers | through 'group_by(.deficiency) |
            map([.[0].deficiency, length, (map(select(.satisfiable)) | length)])')"
}

@test "a system of deficiency d is satisfiable with probability 2^-d" {
    cuckoolab run --choices 3 --buckets 40 --load 0.95 --trials 4000 --measure xorsat
    expect '.[0] | (.satisfiable - .satisfiable_by_rank | fabs) < 0.03 and
        0 < .full_rank and .full_rank < .lower and .lower < .satisfiable and .satisfiable < .upper' query xorsat
    expect '.[0] | .satisfiable > 0 and .peels == null and .placeable == null' query transitions
}

@test "example: XORSAT and placement fail at the same load" {
    "$CUCKOOLAB_SOURCE/examples/xorsat-and-placement.sh" 2000 40
    expect 'all((.placeable - .satisfiable | fabs) < 0.25) and .[0].peels > 0.9 and
        (.[2] | .peels == 0 and .satisfiable > 0.9) and (.[-1] | .placeable == 0)' \
        query --db xorsat-and-placement.db transitions
}

# The refutation is solved in a matrix of a few rows and a column for each equation.
@test "millions of equations in a few variables are refuted" {
    run -20 timeout 300 cuckoolab solve --buckets 10 --keys 5.7e6 --model distinct
    holds "$output" "c rank 9"
    holds "$output" "sum to 0 = 1"
}

@test "Lights Out on 5 by 5 has rank 23 and four solutions, in every form of its matrix" {
    awk 'BEGIN { for (i = 0; i < 25; i++) for (j = 0; j < 25; j++)
        printf "%d%s", (i % 5 - j % 5) ^ 2 + (int(i / 5) - int(j / 5)) ^ 2 <= 1, j < 24 ? " " : "\n" }' >dense.txt
    { echo "%%MatrixMarket matrix coordinate pattern general" && echo 25 25 105 &&
        awk '{ for (j = 1; j <= NF; j++) if ($j) print NR, j }' dense.txt; } >general.mtx
    sed '1s/general/symmetric/; 2s/105/65/' general.mtx | awk 'NR < 3 || $1 >= $2' >symmetric.mtx
    for file in dense.txt general.mtx symmetric.mtx; do
        same "$(solved '[.variables, .equations, .rank, .log2_solutions]' $file)" '[25,25,23,2]'
        expect '.rank == 23' analyze $file --goal solve
    done
    run -10 cuckoolab solve dense.txt
    holds "$output" "c solutions 4"
    expect '.edges == 105' analyze general.mtx
    same "$(solved .equations general.mtx --square graph)" 105
    same "$(printf 'x1 0\nx-1 0\n' | solved '[.log2_solutions]' -)" '[null]'
}
