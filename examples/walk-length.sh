#!/usr/bin/env bash
# Mean and worst length of a random walk, in evictions, as the table grows tenfold from 1e4 buckets,
# for 3, 4 and 8 choices at load 0.9. Every size gets as many insertions in all, so that the worst
# walks can be compared.
#
# Usage: walk-length.sh [POWER]. The largest table has 10^POWER buckets. The default, 6, takes
# seconds, and 7 over ten times as long.
set -euo pipefail

largest=${1:-6}
for ((power = 4; power <= largest; power++)); do
    cuckoolab run --db walk-length.db --measure insert --strategy random-walk --choices 3,4,8 \
        --buckets "1e$power" --load 0.9 --trials $((2 * 10 ** (largest - power))) >/dev/null
done

cuckoolab query --db walk-length.db "
    SELECT r.choices, r.buckets, s.trials, s.evictions_per_key AS mean_walk,
           s.evictions_lower AS lower, s.evictions_upper AS upper, s.worst_evictions AS worst_walk
    FROM runs r JOIN insert_summary s ON s.run_id = r.id
    ORDER BY r.choices, r.buckets"
