#!/usr/bin/env bash
# A cuckoo filter with 12-bit tags and buckets of 4 slots, filled to load 0.96 by random walks of at
# most 500 moves, often fails. A placement exists all the same: the walk gave up.
# Usage: walk-gives-up.sh [BUCKETS [TRIALS]]. The default is 2,013,265 keys.
set -euo pipefail

buckets=${1:-2^19}
trials=${2:-4}
db=walk-gives-up.db

cuckoolab run --db "$db" --model tagged --tag-bits 12 --buckets "$buckets" --slots 4 --load 0.96 \
    --measure stash,insert --strategy random-walk --max-moves 500 --trials "$trials" >/dev/null
cuckoolab query --db "$db" "
    SELECT keys, s.trials, f.count AS no_placement, s.gave_up AS walk_gave_up
    FROM runs JOIN insert_summary s ON s.run_id = id JOIN rates f ON f.run_id = id
    WHERE f.event = 'failure'"
