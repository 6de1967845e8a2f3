# Loaded by every command test. Each test runs in an empty folder of its own.
bats_require_minimum_version 1.5.0
PATH="$CUCKOOLAB_BUILD:$PATH"

setup() {
    cd "$BATS_TEST_TMPDIR" || return
}

# same ACTUAL EXPECTED
same() {
    [ "$1" = "$2" ] || { printf 'got:      %s\nexpected: %s\n' "$1" "$2"; return 1; }
}

# holds TEXT WORDS
holds() {
    [[ "$1" == *"$2"* ]] || { printf 'got:     %s\nwithout: %s\n' "$1" "$2"; return 1; }
}

# field FILTER ARGUMENT...: the command's JSON, through jq.
field() {
    local json
    json=$(cuckoolab "${@:2}" --format json) || return
    jq -cr "$1" <<<"$json"
}

# expect FILTER ARGUMENT...: the filter must be true of the command's JSON.
expect() {
    local json
    json=$(cuckoolab "${@:2}" --format json) || return
    jq -e "$1" <<<"$json" >/dev/null || { printf 'not %s in\n%s\n' "$1" "${json:0:3000}"; return 1; }
}

# refuses STATUS WORDS ARGUMENT...: one line on standard error, and nothing on standard output.
refuses() {
    local message status=0
    message=$(cuckoolab "${@:3}" 2>&1 >"$BATS_TEST_TMPDIR/.refused") || status=$?
    holds "$message" "$2" && same "$status" "$1" && same "$(wc -l <<<"$message")" 1 &&
        same "$(cat "$BATS_TEST_TMPDIR/.refused")" ""
}

# Public sample files are not part of the project.
need_samples() {
    [ -d "${CUCKOOLAB_SAMPLES:-}" ] || skip "CUCKOOLAB_SAMPLES names no folder"
}
