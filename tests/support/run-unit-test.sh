#!/usr/bin/env bash
# Usage: run-unit-test.sh [EMULATOR] PROGRAM
# cmocka gives a skipped test no reason, and up to 1.1.5 calls it "not ok", which TAP takes for a
# failure. This mends both.
set -o pipefail
"$@" | awk '
    /^# because / { reason = ": " substr($0, 11); next }
    /^(not )?ok [0-9]+ .*# SKIP/ { sub(/^not /, ""); $0 = $0 reason; reason = "" }
    { print; fflush() }'
