# The checks of common.bash must be able to fail.
# bats file_tags=without-command
# shellcheck disable=SC2016
load common

# The command prints its first argument.
cuckoolab() {
    printf '%s' "$1"
}

@test "nothing is not the same as nothing, unless the test says so" {
    local nothing
    for nothing in '' null '[]' '{}'; do
        run -1 same "$nothing" "$nothing"
        if same "$nothing" "$nothing"; then false; fi
    done
    same "$(cuckoolab '')" ""
    same "$(cuckoolab null)" null
    same "$(cuckoolab '[]')" '[]'
    run -1 holds text ""
}

@test "no filter is true of nothing" {
    expect 'all(.a == 1) and .[0].b == null and .[0].c? == null' '[{"a": 1, "b": null}]'
    run -1 expect true ''
    run -1 expect true '1 2'
    run -1 expect '.[] | . > 1' '[]'
    run -1 expect '.[] | . > 1' '[1, 2]'
    run -1 expect 'all(. > 1)' '[]'
    run -1 expect 'all(.[] > 1)' '[[2], []]'
    run -1 expect '.lower < .upper' '{"upper": 1}'
    holds "$output" 'the JSON has no ["lower"]'
    run ! field . ''
    run ! field '.[]' '[]'
}

@test "numbers are spelt alike by every jq" {
    same "$(field . '{"b": [0.0, 1.50, 1e2], "a": [null, false]}')" '{"b":[0,1.5,100],"a":[null,false]}'
}

@test "a failure counts inside a substitution or a pipe" {
    printf '%s\n' "load '$BATS_TEST_DIRNAME/common'" >inner.bats
    printf '@test "%s" {\n%s\n}\n' argument 'same "$(echo 1; false)" 1' file 'cat <(false)' \
        pipe 'false | cat' meant 'same "$(echo 1; false || true)" 1' >>inner.bats
    run -1 "$BATS_ROOT/bin/bats" --tap inner.bats
    same "$(grep '^ok\|^not' <<<"$output" | paste -sd,)" \
        "not ok 1 argument,not ok 2 file,not ok 3 pipe,ok 4 meant"
}

@test "nothing waits for a run that has ended" {
    true &
    SECONDS=0
    if await_trials absent.db; then false; fi
    ((SECONDS < 30))
}
