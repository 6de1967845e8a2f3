#!/usr/bin/env bash
# Usage: check-the-tests.sh [FILE.bats...]
# Runs the command tests against two stand-ins for cuckoolab: one only fails, and one only succeeds
# in silence. A test that passes against either shows nothing, and fails this script.
#
# A test that never calls the command says so on the line above it:
#     # bats test_tags=without-command
# With CUCKOOLAB_PREFIX, the tests of that installed copy are checked too.
set -euo pipefail
CUCKOOLAB_SOURCE=$(cd "$(dirname "$0")/.." && pwd)
export CUCKOOLAB_SOURCE
if (($# == 0)); then
    set -- "$CUCKOOLAB_SOURCE"/tests/cli/*.bats
    [ -z "${CUCKOOLAB_PREFIX:-}" ] || set -- "$@" "$CUCKOOLAB_SOURCE/tests/install/installed.bats"
fi
work=$(mktemp -d)
trap 'chmod -R u+w "$work"; rm -rf "$work"' EXIT

# against NAME STATUS TAGS FILE...: the stand-in notes the number of each test that calls it.
against() {
    local home=$work/$1 program
    mkdir -p "$home/bin"
    [ -z "${CUCKOOLAB_PREFIX:-}" ] || ln -s "$CUCKOOLAB_PREFIX"/{lib,share} "$home"
    : >"$home/callers"
    for program in cuckoolab cuckoolab-mpi; do
        # shellcheck disable=SC2016
        printf '#!/bin/sh\necho "$BATS_SUITE_TEST_NUMBER" >>"%s"\nexit %d\n' "$home/callers" "$2" \
            >"$home/bin/$program"
        chmod +x "$home/bin/$program"
    done
    CUCKOOLAB_BUILD=$home/bin CUCKOOLAB_PREFIX=$home \
        bats --tap --filter-tags "$3" "${@:4}" </dev/null >"$home/results" 2>&1 || true
}

# judge NAME. A skip that follows a call was the stand-in's doing, and counts as a pass.
judge() {
    awk -v name="$1" '
        FILENAME ~ /callers$/ { called[$1]; next }
        /^1[.][.][0-9]+$/ { planned = substr($0, 4) }
        /^not ok [0-9]+ (setup|teardown)_(file|suite) failed|^not ok [0-9]+ bats-gather-tests/ { broken = 1 }
        /^not ok / { failed++ }
        /^ok / && / # skip/ && !($2 in called) { skipped++; next }
        /^ok / { passed++; sub(/^ok [0-9]+ /, ""); print "passes against the " name " command: " $0 }
        END {
            printf "against the %s command, %d passed, %d failed, %d skipped\n", name, passed, failed, skipped
            if (broken || planned == "" || planned + 0 != passed + failed + skipped) {
                print "Bats did not run every test"
                exit 1
            }
            exit passed > 0
        }' "$work/$1/callers" "$work/$1/results"
}

against failing 1 '!without-command' "$@" &
against silent 0 '!without-command' "$@" &
against exempt 1 without-command "$@"
wait

wrong=0
judge failing || wrong=1
judge silent || wrong=1
awk 'FILENAME ~ /callers$/ { called[$1]; next }
    sub(/^(not )?ok /, "") {
        exempt++
        if ($1 in called) { sub(/^[0-9]+ /, ""); print "tagged without-command, but calls it: " $0; wrong = 1 }
    }
    END { printf "%d tagged without-command\n", exempt; exit wrong }' \
    "$work/exempt/callers" "$work/exempt/results" || wrong=1

# Unless it ends a test, Bats ignores the failure of `! a`, and of a in `a && b`.
check='(same|same_contents|holds|expect|satisfies|refuses|cmp|grep|test|\[\[?) |\(\('
if grep -HnE "^ *(! |($check).* && ($check))" "$@" | grep -v ' ||\( \|$\)'; then
    echo 'these lines may not fail their test: use "run !", and one check on a line'
    wrong=1
fi
exit $wrong
