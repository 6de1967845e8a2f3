# shellcheck disable=SC2154 # need_python sets $python
load common

export PYTHONDONTWRITEBYTECODE=1

# bats test_tags=without-command
@test "the script gives a verdict for each row, and finds that Table 3 has loops" {
    need_python ctypes
    "$python" "$CUCKOOLAB_SOURCE/examples/reproduce-papers.py" --work 1e5 --max-buckets 1e3 >small
    same "$(grep -c '^[12]  *[pd].* agrees$' small)" 8
    # shellcheck disable=SC2016
    same "$(grep -c '^3 .*paper differs; against `directed`, p = 0\.[1-9][0-9]*$' small)" 4
    holds "$(cat small)" "29 of 29 rows agree"
    "$python" "$CUCKOOLAB_SOURCE/examples/reproduce-papers.py" --work 1e5 --max-buckets 1e4 --only failures costs >large
    holds "$(cat large)" "10 of 10 rows agree"
    grep -q '^II  .* 4800  *1.8663 .*paper differs by +0\.3' large
}

# shellcheck disable=SC2016
@test "the corrected coefficients of the stash paper" {
    close='def close($x): (. / $x - 1 | fabs) < 1e-5; 0.2 as $e | .stashes'
    expect "$close"'[1] | (pow(1 - $e; 3) * (385 - 525 * $e + 168 * $e * $e - 4 * pow($e; 3)) / (4608 * pow($e; 6))) as $c
        | (.asymptotic_constant | close($c)) and (.failure * 5e8 * 5e8 | close($c))' \
        theory --model directed --buckets 1e9 --load 0.4
    expect "$close"'[0].failure * 5e8 | close(pow(1 - $e; 3) * (5 - 3 * $e) / (48 * pow($e; 3)))' \
        theory --model distinct --buckets 1e9 --load 0.4
}

@test "placement works below the conjectured threshold, not above" {
    expect '.failure_rates | map(.failures) == [0, 20]' \
        run --choices 2 --slots 4 --buckets 2000 --load 0.96,0.995 --trials 20 --measure stash
}
