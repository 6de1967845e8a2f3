#!/usr/bin/env bash
# Which hash families follow the random model on the keys 0, 1, 2, ...? Each trial draws new
# functions, and each family's stashes are tested against the exact law of truly random choices.
# Usage: hash-families.sh [BUCKETS [TRIALS]]. Slighter departures need more trials to show.
set -euo pipefail

buckets=${1:-1e4}
trials=${2:-5000}

cuckoolab run --db hash-families.db --buckets "$buckets" --load 0.45 --key-pattern consecutive \
    --hash xxh3,tabulation,polynomial,multiply-shift,identity --degree 1,2,4 \
    --measure stash --trials "$trials"
