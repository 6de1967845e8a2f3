#!/usr/bin/env bats
load common

@test "the exact law comes with its failure, its limits and its components" {
    expect '(.stash_law | length) == 17 and (.stash_law[3] / 4.82884119e-4 - 1 | fabs) < 1e-8
        and .failure.method == "exact" and .failure.lower == .failure.upper
        and (.failure.upper + .stash_law[0] + .stash_law[1] - 1 | fabs) < 1e-10
        and .stashes[1].failure == .failure.upper
        and (.stashes[0].asymptotic_constant - 76.0637119 | fabs) < 1e-6
        and (.trees | length) == 3 and .cycles[0].exact_mean == 0
        and .cycles[1].asymptotic_mean == 0.405 and .next_key_rehash.exact > 0' \
        theory --buckets 1000 --load 0.45 --stash 1 --sizes 3
}

@test "load 1/2 has an exact law and no limits but the square root of 2/3" {
    expect '(.stash_law[0] - 0.8168714 | fabs) < 1e-6 and .stashes[0].asymptotic_failure == null
        and (.asymptotic.success_at_threshold | . * . * 3 - 2 | fabs) < 1e-14' \
        theory --model directed --buckets 1e9 --load 0.5
}

@test "a failure too rare for a double is still bounded above" {
    expect '.failure.lower == 0 and .failure.upper > 0 and (.failure.log2_upper | numbers) < -1100' \
        theory --model distinct --buckets 2^48 --load 0.4 --stash 30
}

@test "no table prints NaN or a probability out of range" {
    for table in "partite 2 0" "directed 1 1" "distinct 2 9" "partite 40 900" "partite 1e9 2" \
        "directed 1e9 1e9"; do
        read -r model buckets keys <<<"$table"
        expect '[.stash_law[], .failure.lower, .failure.upper, .stashes[].failure]
            | all(type == "number" and . >= 0 and . <= 1)' \
            theory --model "$model" --buckets "$buckets" --keys "$keys"
    done
}

@test "--rational gives fractions, and --series a polynomial" {
    same "$(field '[.fractions[:4][].probability] | join(" ")' theory --buckets 3+3 --keys 5 \
        --rational)" "1700/2187 460/2187 80/6561 1/6561"
    holds "$(cuckoolab theory --buckets 3+3 --keys 5 --rational)" "487/2187"
    same "$(field '.series | .numerator + " over " + .denominator' theory --series 1 \
        --model directed)" "2*t^2 + 3*t over 24*(1 - t)^3"
    expect '.series.terms == 21 and .keys == 1' theory --series 2 --buckets 4 --keys 1
}

@test "a stash past the law gets bounds and says why" {
    expect '.failure.method == "proved" and (.notes | join(" ") | contains("up to a stash of 64"))' \
        theory --model directed --buckets 1000 --keys 300 --stash 70
}

@test "more choices get proved bounds, or the run that would measure the rate" {
    expect '.failure.method == "proved" and .failure.log2_lower > -51.2
        and (.failure.log2_upper | numbers) < -50.2
        and (has("run_command") or has("stash_law") | not)' \
        theory --model directed --choices 3 --buckets 83230 --keys 65536
    command=$(field .run_command theory --choices 3 --buckets 1000 --load 0.91 --stash 1)
    read -ra words <<<"${command% --trials *} --trials 20"
    "${words[@]}" >/dev/null
    expect '. == [{"keys": 910, "choices": 3, "allowed_stash": 1}]' \
        query 'SELECT keys, choices, allowed_stash FROM runs'
}

@test "a hash family is told that the numbers are those of random choices" {
    holds "$(cuckoolab theory --buckets 20 --keys 5 --hash xxh3)" "truly random"
    local model=(--choices 3 --buckets 100 --keys 30) ideal
    ideal=$(field '.failure.upper | select(0 < . and . < 1e-3)' theory "${model[@]}")
    expect ".failure.upper == $ideal and (has(\"estimate\") | not) and
        (.notes | all(contains(\"truly random\")))" theory "${model[@]}" --hash xxh3
}

@test "an estimate is the answer when asked for, and stands beside bounds that leave a gap" {
    local model=(--model partite --choices 3 --keys 1024 --buckets 1300 --trials 300) estimate
    estimate=$(field 'select(.proved.method == "proved" and .proved.log2_upper > -30) | .failure |
        select(.method == "estimated" and .log2_lower < -43.377 and -43.377 < .log2_upper and
            .log2_upper - .log2_lower < 0.1 and .giant_share_upper < 0.05 and .trials == 300)' \
        theory "${model[@]}" --method estimated)
    expect ".failure.method == \"proved\" and .estimate == $estimate" theory "${model[@]}"
    expect 'has("estimate") | not' theory --model partite --choices 3 --keys 256 --buckets 1300
    expect '(has("estimate") | not) and (.notes | any(contains("--method estimated")))' \
        theory --model partite --choices 3 --keys 2^20 --buckets 1144997
    [ ! -e cuckoolab.db ]
}

@test "a slow estimate is made only when asked for, and one that says less than a proof says so" {
    local model=(--model partite --choices 16 --slots 8 --buckets 37 --keys 290)
    expect '(has("estimate") | not) and (.notes | any(contains("ask for it with --method estimated")))' \
        theory "${model[@]}"
    expect '.proved.lower > 0.999 and .failure.lower < 0.99 and (.notes | any(contains("go by them")))' \
        theory --choices 3 --keys 5000 --buckets 5050 --method estimated --trials 32
}

@test "an estimate depends on its seed and not on the threads, and --trials narrows it" {
    local call=(theory --choices 3 --keys 200 --buckets 235 --method estimated) one
    one=$(field .failure "${call[@]}" --trials 100 --threads 1)
    same "$(field .failure "${call[@]}" --trials 100 --threads 3)" "$one"
    expect ".failure.estimate != $one.estimate" "${call[@]}" --trials 100 --seed 2
    expect ".failure | (.upper - .lower) * 2 < $one.upper - $one.lower and .giant_share > 0.9" \
        "${call[@]}" --trials 1600
}

@test "an estimate of peeling agrees with a run, and gives no number where no trial passes" {
    local model=(--model partite --choices 3 --keys 100 --buckets 150) rate
    cuckoolab run "${model[@]}" --measure cores --trials 20000
    rate=$(field '.[0]' query "SELECT 1 - upper AS lower, 1 - lower AS upper FROM rates WHERE event = 'peels'")
    expect ".failure | .lower < $rate.upper and .upper > $rate.lower and .upper < 1.3 * .lower" \
        theory "${model[@]}" --goal peel --method estimated
    refuses 1 "none of the estimate's 32 trials passed" \
        theory --choices 3 --keys 4000 --buckets 4600 --goal peel --method estimated --trials 32
}

@test "lists give one prediction each" {
    cuckoolab theory --choices 2,3 --keys 8:32:x2 --buckets 100 --format json >all.json
    satisfies 'map([.choices, .keys]) == [[2, 8], [2, 16], [2, 32], [3, 8], [3, 16], [3, 32]]' <all.json
    same "$(through '.[4]' <all.json)" "$(field . theory --choices 3 --keys 16 --buckets 100)"
}

@test "one choice takes thousands of slots" {
    expect '.failure | (.log2_lower + 370.956 | fabs) < 1e-3 and (.log2_upper + 370.956 | fabs) < 1e-3' \
        theory --choices 1 --keys 823 --buckets 4 --slots 512
}

@test "what cannot be estimated is refused in one line" {
    local call=(theory --keys 50 --method estimated)
    refuses 2 "truly random" "${call[@]}" --buckets 100 --hash xxh3
    refuses 2 "whole number" "${call[@]}" --buckets 100 --choices 2.5
    refuses 2 "differ by at most one bucket" "${call[@]}" --buckets 90+10
    refuses 2 "--trials" "${call[@]}" --buckets 100 --trials 1
    refuses 2 "cuckoolab run" theory --keys 50 --buckets 100 --method measured
}

@test "what theory cannot do is refused in one line" {
    refuses 2 "--model tagged" theory --model tagged --tag-bits 8 --buckets 1024 --load 0.4
    refuses 2 "up to 200 keys" theory --buckets 1000 --keys 450 --rational
    refuses 2 "--choices 2" theory --choices 3 --buckets 10 --keys 5 --rational
    refuses 2 "--choices 2" theory --slots 2 --series 1
    refuses 2 "--series" theory --series 65
    refuses 2 "--stash" theory --series 1 --stash 2
    refuses 2 "--stash" theory --buckets 10 --keys 5 --stash -1
    refuses 2 "--buckets" theory --load 0.4
}

@test "runs agree with the stored predictions" {
    expect '[.verdicts[].verdict] == ["agrees", "agrees", "agrees"]' \
        run --model partite,directed,distinct --buckets 60 --load 0.45 --trials 20000
    for query in stash trees cycles; do
        expect '[.[].z, .[].z_variance? | numbers] | length >= 9 and (map(fabs) | max) < 4.5
            and (map(. * .) | add / length) > 0.3' query "$query-vs-theory"
        expect 'length > 2 and all(.run_id == 2 and .method == "exact")' \
            query "$query-vs-theory" run=2
    done
}

@test "a run that breaks the law is found out" {
    cuckoolab run --model directed --buckets 60 --load 0.45 --trials 20000 >/dev/null
    sqlite3 cuckoolab.db "UPDATE counts SET count = count * 2 WHERE series IN ('stash', 'cycle')
        AND x = 2"
    expect '.verdicts[0].verdict == "differs"' \
        run --model directed --buckets 60 --load 0.45 --trials 20000
    expect '.[] | select(.stash == 2) | .z > 8' query stash-vs-theory
    expect '.[] | select(.length == 2) | .z > 8' query cycles-vs-theory
}

@test "too few trials, or no law, give no verdict" {
    expect '.verdicts == []' run --model directed --buckets 60 --load 0.2 --trials 10
    expect '.verdicts == []' run --choices 3 --buckets 60 --load 0.9 --trials 100
}

@test "success at the threshold is that of the given stash" {
    expect '.asymptotic.success_at_threshold - 0.99404 | fabs < 5e-6' \
        theory --model directed --buckets 1e12 --load 0.5 --stash 4
}

@test "above the threshold it says so, and proves that failure is all but certain" {
    expect '.failure.method == "proved" and .failure.lower > 0.999999 and
        (.notes | any(contains("above the threshold of 0.917935")))' \
        theory --model directed --choices 3 --keys 1e5 --buckets 1e5
    expect '.failure.lower < 1e-9 and (.notes | any(contains("below the threshold of 0.917935")))' \
        theory --model directed --choices 3 --keys 9e4 --buckets 1e5
}

# shellcheck disable=SC2016
@test "cycles anywhere in the graph stand beside those of unicyclic components" {
    expect '(.cycles[41].exact_mean - 0.00017 | fabs) < 1e-5 and .all_cycles[41].length == 42 and
        (.all_cycles[41].exact_mean - 2.77 | fabs) < 0.005 and (.notes | any(contains("`all_cycles`")))' \
        theory --buckets 2^20 --load 0.56 --sizes 42
    expect '.all_cycles[41].exact_mean - 0.0238 | fabs < 5e-5' theory --buckets 2^20 --load 0.5 --sizes 42
}

@test "a stash past the law is never shown to fail more than one within it" {
    local model=(--model directed --buckets 1000 --keys 700) within
    within=$(field .failure.upper theory "${model[@]}" --stash 64)
    expect ".failure | .from_stash == 64 and .upper > $within and .upper < 1.001 * $within" \
        theory "${model[@]}" --stash 65
}

@test "means are given for any choices, and a tiny table gets no limit that its trees rule out" {
    local flags
    for flags in "--choices 1" "--choices 3" "--choices 2.5" "--slots 2"; do
        # shellcheck disable=SC2086 # a list of words
        expect '.means[0].quantity == "trees" and .giant.method == "asymptotic"' theory --buckets 1e4 --load 0.4 $flags
    done
    expect '.means | .[0].mean == 7 and (map(select(.quantity == "excess" or .quantity == "complex") | .mean) | add // 0) == 0' \
        theory --buckets 10 --keys 1 --choices 4
    expect '.giant_appears == 1 / 12' threshold --choices 4
}
