#!/bin/sh
# Usage: count-results.sh BUILD_FOLDER...
# Sums the results that `make check` left there.
find "$@" -name '*.trs' -exec cat {} + | awk '
    $1 == ":test-result:" { n[$2 == "PASS" || $2 == "SKIP" ? $2 : "FAIL"]++ }
    END { printf "%d passed, %d failed, %d skipped\n", n["PASS"], n["FAIL"], n["SKIP"] }'
