# Loaded by every command test. Each test runs in an empty folder of its own.
bats_require_minimum_version 1.5.0
PATH="$CUCKOOLAB_BUILD:$PATH"

# A file with a setup or teardown of its own calls these two from them.
common_setup() {
    cd "$BATS_TEST_TMPDIR" || return
    set -o pipefail
    local bats_trap
    eval "bats_trap=($(trap -p ERR))"
    # shellcheck disable=SC2064 # Bats' own trap goes first, to find the status and line unchanged
    trap "${bats_trap[2]}; note_lost_failure" ERR
}

common_teardown() {
    local job
    for job in $(jobs -rp); do kill "$job" 2>/dev/null || true; done
    [ ! -e "$BATS_TEST_TMPDIR/.lost" ] || { cat "$BATS_TEST_TMPDIR/.lost" && return 1; }
}

setup() {
    common_setup
}

teardown() {
    common_teardown
}

# Bash drops the status of $(...) in an argument and of <(...), so failures there are kept for the
# teardown. Where one is meant, as when grep counts no lines, write `|| true`.
note_lost_failure() {
    ((BASHPID == $$)) ||
        echo "failed in a subshell: ${BASH_COMMAND%%$'\n'*}" >>"$BATS_TEST_TMPDIR/.lost"
}

# same ACTUAL EXPECTED. Two commands that both give nothing do not agree: an EXPECTED of "", null,
# [] or {} counts only if it is written out on the line of the call.
same() {
    [ "$1" = "$2" ] || { printf 'got:      %s\nexpected: %s\n' "$1" "$2"; return 1; }
    case $2 in
    '' | null | '[]' | '{}')
        [[ "$(sed -n "${BASH_LINENO[0]}p" "${BASH_SOURCE[1]}") " =~ \ (\""$2"\"|\'"$2"\'|"${2:-\"\"}")[\ \;] ]] ||
            { echo "both sides are '$2', which shows nothing"; return 1; }
        ;;
    esac
}

# holds TEXT WORDS
holds() {
    [ -n "$2" ] || { echo "no words to look for"; return 1; }
    [[ "$1" == *"$2"* ]] || { printf 'got:     %s\nwithout: %s\n' "$1" "$2"; return 1; }
}

# through FILTER [JQ_FLAG...]: one JSON value on standard input, through a stricter jq.
# - No input, or no result, is an error, and so is `all` of nothing.
# - A .name that is nowhere in the input is an error, since jq would give null, which equals null and
#   is below every number. Write .name? for one that may be absent.
# - Numbers are spelt one way. From 1.7, jq would keep the input's 0.0.
through() {
    # shellcheck disable=SC2016
    jq -ncr --arg filter "$1" "${@:2}" '
        def some: if length == 0 then error("nothing to test in \($filter)") else . end;
        def all(values; test): [values | [test] | some[]] | some | map(select(not)) == [];
        def all(test): all(.[]; test);
        def all: all(.);
        def plain: if type == "number" then . + 0 else (iterables |= map_values(plain)) end;
        def names: [scan("\"(?:[^\"\\\\]|\\\\.)*\"|del[(][^)]*|[.]\\w+[?]|[.]([A-Za-z_]\\w*)")[0] | values];
        [inputs] | if length == 1 then .[0] else error("\(length) JSON values, not one") end
        | (($filter | names) - ([., $ARGS.named | .. | objects | keys[]] | unique)) as $absent
        | if $absent == [] then plain else error("the JSON has no \($absent | unique)") end
        | ['"$1"'
        ] | some[]'
}

# satisfies FILTER [JQ_FLAG...]: every result must be true of the JSON on standard input.
satisfies() {
    local json
    IFS= read -rd '' json || true
    through "[$1] | all" -e "${@:2}" <<<"$json" >/dev/null ||
        { printf 'not %s in\n%s\n' "$1" "${json:0:3000}"; return 1; }
}

# field FILTER ARGUMENT...: the command's JSON, through jq.
field() {
    local json
    json=$(cuckoolab "${@:2}" --format json) || return
    through "$1" <<<"$json"
}

# expect FILTER ARGUMENT...: the filter must be true of the command's JSON.
expect() {
    local json
    json=$(cuckoolab "${@:2}" --format json) || return
    satisfies "$1" <<<"$json"
}

# refuses STATUS WORDS ARGUMENT...: one line on standard error, and nothing on standard output.
refuses() {
    local message status=0
    message=$(cuckoolab "${@:3}" 2>&1 >"$BATS_TEST_TMPDIR/.refused") || status=$?
    holds "$message" "$2" && same "$status" "$1" && same "$(wc -l <<<"$message")" 1 &&
        same "$(cat "$BATS_TEST_TMPDIR/.refused")" ""
}

# need_python MODULE...: sets $python to an interpreter that has them. Debian's packages are for
# Debian's own, which need not be first on the PATH. A sanitizer's build has no shared library.
need_python() {
    ! grep -qs "^dlname=''" "$CUCKOOLAB_BUILD/libcuckoolab.la" || skip "this build has no shared library"
    for python in /usr/bin/python3 python3; do
        "$python" -c "import $(IFS=, && echo "$*")" 2>/dev/null && return
    done
    skip "there is no Python with $*"
}

# A terminal is made by script(1), whose flags differ between systems.
need_terminal() {
    script --version 2>/dev/null | grep -q util-linux || skip "needs util-linux's script"
}

# Public sample files are not part of the project.
need_samples() {
    [ -d "${CUCKOOLAB_SAMPLES:-}" ] || skip "CUCKOOLAB_SAMPLES names no folder"
}

# limit_memory KIB: for the rest of the test. A sanitizer's build cannot start under a limit.
limit_memory() {
    holds "$(cuckoolab --version)" cuckoolab
    (ulimit -v "$1" && cuckoolab --version) >/dev/null 2>&1 ||
        skip "this build does not start under a memory limit"
    ulimit -v "$1"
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
        'failures:trial, stash' 'rates:event, x, count, lower, upper' 'predictions:quantity, x, value' \
        'moments:quantity, x, mean, variance, lower, upper'; do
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
    [[ $one == ok$'\n'?* ]] || { echo "damaged, or without a run: $one"; return 1; }
}

# await_trials DATABASE: until a run in the background has committed. Fails once no job is left.
await_trials() {
    local tries running
    for ((tries = 0; tries < 1200; tries++)); do
        running=$(jobs -rp)
        [ -s "$1" ] && [ "$(sql 'SELECT max(trials) > 0 FROM runs' "$1" 2>/dev/null || true)" = 1 ] && return
        [ -n "$running" ] || break
        sleep 0.05
    done
    echo "$1 got no trials"
    return 1
}
