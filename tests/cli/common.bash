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

# sql STATEMENT [DATABASE]: through the stock shell.
sql() {
    sqlite3 -batch -init /dev/null -cmd '.timeout 60000' "${2:-cuckoolab.db}" "$1"
}

# contents DATABASE: everything but times, in an order that does not depend on the runs' ids.
contents() {
    local table statements="PRAGMA integrity_check;
        SELECT recipe, measures, options, trials, trials_wanted, stopped FROM runs ORDER BY 1, 2, 3;"
    for table in 'counts:series, variant, x, y, count' 'trial_ranges:first, past' \
        'failures:trial, stash' 'rates:event, x, count, lower, upper' 'predictions:quantity, x, value'; do
        statements+="SELECT recipe, ${table#*:} FROM experiments JOIN ${table%%:*} ON run_id = id
            ORDER BY recipe, measures, options, ${table#*:};"
    done
    sql "$statements" "$1"
}

# same_contents DATABASE DATABASE
same_contents() {
    local one other
    one=$(contents "$1") && other=$(contents "$2") || return
    [ "$one" = "$other" ] || { diff <(echo "$one") <(echo "$other") | head -n 20; return 1; }
    same "${one%%$'\n'*}" ok
}

# await_trials DATABASE: until a run in the background has committed.
await_trials() {
    local tries
    for ((tries = 0; tries < 1200; tries++)); do
        [ -s "$1" ] && [ "$(sql 'SELECT max(trials) > 0 FROM runs' "$1" 2>/dev/null)" = 1 ] && return
        sleep 0.05
    done
    return 1
}
