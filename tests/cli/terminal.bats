# What a terminal gets: output that fits, with the answer first. A pipe is the reference.
load common

setup() {
    common_setup
    need_terminal
    unset COLUMNS
}

# raw_terminal WIDTH ARGUMENT...: both streams, as a terminal of that width receives them.
raw_terminal() {
    SHELL=$BASH script -qec "stty cols $1 rows ${rows_of_screen:-0}; cuckoolab $(printf '%q ' "${@:2}")" /dev/null </dev/null
}

# terminal WIDTH ARGUMENT...: what is left on the screen, so without progress.
terminal() {
    raw_terminal "$@" | sed 's/\r$//; s/.*\r\x1b\[K//'
}

# answer ARGUMENT...: the first paragraph, on one line.
answer() {
    terminal 80 "$@" | grep -v '^cuckoolab: ' | awk '!NF { ended = 1 } !ended' | paste -sd ' '
}

numbers() {
    tr -s ' ,' '\n' | grep -E '^-?[0-9][0-9.e+-]*$' | sort -u
}

@test "nothing passes the edge, and every number of the piped output is there, whole" {
    local width call words calls=(
        "run --model partite,directed --buckets 200 --load 0.45 --trials 300"
        "run --buckets 60 --load 0.4 --trials 20 --measure insert,cores,xorsat --max-moves 3,9"
        "query stash-distribution" "query component-summary" "query runs" "query" "query schema view=runs"
        "theory --buckets 1e4 --load 0.45 --stash 1" "theory --choices 3 --keys 64 --buckets 60,200 --method proved"
        "plan --keys 64 --choices 2,3 --failure 1e-4 --method proved" "threshold --choices 2:4 --slots 1,2"
        "analyze --buckets 200 --load 0.6" "insert --buckets 100 --keys 60 --trace" "--help" "run --help"
        "threshold --help")
    for call in "${calls[@]}"; do
        read -ra words <<<"$call"
        cuckoolab "${words[@]}" >piped
        for width in 50 80 120; do
            terminal "$width" "${words[@]}" >screen
            [ -s screen ]
            same "$call: $(awk -v width="$width" 'length > width' screen)" "$call: "
            same "$call: $(comm -23 <(numbers <piped || true) <(numbers <screen || true))" "$call: "
        done
    done
}

@test "constant columns are stated once, empty ones are left out, and wide rows become records" {
    cuckoolab run --buckets 20 --keys 5 --trials 1
    local rows="SELECT column1 AS n, 'x' AS kind, NULL AS gap, column2 AS first_long_name,
        -column2 AS second_long_name, 7 AS seven FROM (VALUES (1, 0.5), (2, 0.25))"
    same "$(terminal 80 query "$rows")" "In every row: kind = x, seven = 7
n  first_long_name  second_long_name
1              0.5              -0.5
2             0.25             -0.25"
    same "$(terminal 30 query "$rows")" "In every row: kind = x,
  seven = 7

n                 1
first_long_name   0.5
second_long_name  -0.5

n                 2
first_long_name   0.25
second_long_name  -0.25"
    same "$(COLUMNS=30 terminal 200 query "$rows")" "$(terminal 30 query "$rows")"
    same "$(terminal 80 query "$rows LIMIT 1")" "n  kind  first_long_name  second_long_name  seven
1  x                 0.5              -0.5      7"
    same "$(terminal 80 query "SELECT NULL AS gap")" $'gap\n  -'
    same "$(terminal 80 query "SELECT column1 AS name, column2 AS n FROM (VALUES ('表表表', 1), ('a', 2))")" \
        $'name    n\n表表表  1\na       2'
    same "$(COLUMNS=30 cuckoolab query "$rows")" "n  kind  gap  first_long_name  second_long_name  seven
1  x       -              0.5              -0.5      7
2  x       -             0.25             -0.25      7"
}

@test "data, Markdown and LaTeX are the same on a terminal as in a pipe" {
    local format call=(theory --buckets 100 --load "0.3,0.4" --format)
    for format in csv json markdown latex; do
        same "$(terminal 40 "${call[@]}" "$format")" "$(cuckoolab "${call[@]}" "$format")"
    done
    same "$(terminal 40 query capacity --sql)" "$(cuckoolab query capacity --sql)"
}

@test "a command that is wrapped has the same words when it is pasted" {
    examples() { sed '1,/^Examples:/d; s/cuckoolab/printf "[%s]"/g' | bash; }
    local command
    for command in run query insert; do
        same "$(terminal 44 "$command" --help | examples)" "$(cuckoolab "$command" --help | examples)"
    done
    holds "$(terminal 44 run --help)" $' \\\n'
}

@test "an error is wrapped too" {
    run -2 terminal 40 frobnicate
    ((${#lines[@]} > 3))
    same "$(awk 'length > 40' <<<"$output")" ""
    same "${lines[*]}" "$(cuckoolab frobnicate 2>&1 || true)"
}

@test "theory opens with its answer, and says how that is known" {
    # Of the 9^5 graphs, 487/2187 need a stash.
    same "$(answer theory --buckets 3+3 --keys 5)" "For 5 keys in 6 buckets, with truly random \
choices, the chance that no placement exists is 0.2227 (exact, rounded)."
    holds "$(answer theory --buckets 1e6 --load 0.45 --stash 4)" \
        "and a stash of 4, with truly random choices, the chance that no placement exists is 7.957e-15 = 2^-46.83 "
    [[ "$(answer theory --choices 3 --keys 256 --buckets 320)" =~ \
        at\ least\ .*\ and\ at\ most\ .*\(proved\)\.\ It\ is\ about\ .*\(estimated,\ 95%\ interval ]]
    holds "$(answer theory --choices 3 --keys 1e4 --buckets 12300 --goal peel --method asymptotic)" \
        "(by the scaling law, which is asymptotic and no guarantee)"
    holds "$(answer theory --choices 3 --keys 930 --buckets 1000 --method proved)" \
        "may be as high as 1. The load is above the threshold"
    holds "$(answer theory --buckets 100 --keys 40,20,30)" "Of these 3 tables, row 2 has the lowest"
    # Both upper bounds are 1 here, so only the estimates tell the rows apart.
    local near=(theory --buckets 400 --load "0.91,0.88" --choices 3)
    holds "$(answer "${near[@]}")" "row 2 has the lowest"
    holds "$(answer "${near[@]}" --method proved)" "None of these 2 tables"
    holds "$(answer theory --buckets 100 --keys 200 --choices 3)" "exists is 1 (proved)"
    holds "$(answer theory --buckets 100 --keys 2)" "exists is 0 (exact"
    holds "$(answer theory --choices 8 --slots 8 --buckets 1e6 --keys 1000 --method proved)" "at most 2^-"
    holds "$(terminal 80 theory --series 1 | head -n 1)" "model  partite"
    same "$(cuckoolab theory --buckets 3+3 --keys 5 | head -n 1)" "model          partite"
}

@test "plan opens with its answer, and with any caution" {
    local call=(plan --keys 256 --choices 3 --failure 2^-20) said
    said=$(answer "${call[@]}")
    holds "$said" "For a target of 2^-20, the answer is $(field .buckets "${call[@]}") buckets."
    holds "$said" "(proved). By an estimate, which is no proof, $(field .estimate.buckets "${call[@]}") buckets will do."
    call=(plan --keys 40 --buckets 100 --failure 1e-6)
    holds "$(answer "${call[@]}")" "the answer is a stash of $(field .stash "${call[@]}")."
    call=(plan --keys 40 --failure "0.1,0.001")
    holds "$(answer "${call[@]}")" "goes from $(field '.[0].buckets' "${call[@]}") buckets to $(field '.[1].buckets' "${call[@]}") buckets"
    holds "$(answer plan --model fuse --choices 3 --segment 8 --keys 30 --failure 0.3)" \
        "Caution: this answer is for placement"
    holds "$(answer plan --keys 30 --failure 0.2 --max-moves 2)" \
        "the chance that classic insertion fails within --max-moves 2 is at most"
    holds "$(answer plan --keys 256 --choices 3 --failure 1/240 --method proved)" "A smaller answer may also meet"
}

@test "run opens with its rate, and says whether theory agrees" {
    local call=(run --buckets 100 --keys 45 --trials 1000) said
    said=$(answer "${call[@]}")
    holds "$said" "The measured failure rate is $(field '.failure_rates[0].rate' "${call[@]}") (95% interval "
    holds "$said" "It agrees with theory. A graph fails if no placement holds every key."
    holds "$(answer run --buckets 100 --keys 45,40 --trials 1000)" " in run 2 (load 0.4) to "
    # No failure is expected here, so none is no evidence.
    same "$(answer run --buckets 1e4 --keys 10 --trials 100 --stash 1)" "The measured failure rate is \
0 (95% interval 0 to 0.03622). A graph fails if it needs a stash of more than 1."
    holds "$(answer run --buckets 1024 --keys 400 --trials 2000 --hash multiply-shift --key-pattern consecutive)" \
        "differs from the theory of truly random choices in run 4."
    holds "$(answer run --buckets 100 --keys 70 --choices 3 --trials 50 --goal peel)" "fails if it does not peel."
    holds "$(answer run --model fuse --choices 3 --segment 8 --buckets 64 --keys 30 --trials 5)" "Caution: "
    call=(run --buckets 100 --keys 45 --trials 50 --measure "stash,insert" --max-moves "1,50")
    [[ "$(answer "${call[@]}")" == "Insertion left out more keys than the stash allows in \
$(field '.insert[0].overflows' "${call[@]}") of 50 trials at worst, in run "*" (max_moves 1), and in "* ]]
    holds "$(answer run --buckets 60 --trials 30 --measure capacity --stash 3)" "with a stash of 3,"
    local measure
    for measure in cores xorsat capacity insert selfless components; do
        [[ "$(answer run --buckets 60 --keys 20 --trials 30 --measure $measure)" =~ ^The\ measured\ .*\ is\ [0-9.]+\ \(95% ]]
    done
}

@test "the answer is told again only if it has left the screen" {
    local call=(theory --buckets 100 --keys 40)
    same "$(rows_of_screen=24 terminal 80 "${call[@]}" | sed -n '/^In short: /,$p' | paste -sd ' ')" \
        "In short: $(answer "${call[@]}")"
    same "$(rows_of_screen=500 terminal 80 "${call[@]}")" "$(terminal 80 "${call[@]}")"
}

@test "progress fits the line, and in a sweep counts the runs and the time for all" {
    raw_terminal 100 run --buckets 100 --load 0.45 --time 0.6 >screen
    grep -qE 'run 1: [1-9][0-9]*%, [0-9.e+]+ trials/s, [0-9]+ s left, failure 0\.[0-9]+ \[' screen
    raw_terminal 40 run --buckets 100 --load 0.3,0.35,0.4 --time 0.5 | tr '\r' '\n' |
        sed 's/\x1b\[K//' | grep '^run [0-9]' >screen
    cut -d : -f 1 screen | sort -c
    same "$(grep -vxE 'run [1-3] of 3: [0-9]+%, [0-9]+ s left in all' screen || true)" ""
}
