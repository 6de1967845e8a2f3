#!/usr/bin/env bash
# One run in four shards under GNU parallel, merged into cuckoolab.db. With --sshlogin the same line
# spreads over machines. Usage: shards-with-parallel.sh [TRIALS]
set -euo pipefail
trials=${1:-1e6}

seq 4 | parallel --halt now,fail=1 \
    cuckoolab run --buckets 1000 --load 0.45 --trials "$trials" --threads 1 \
    --shard '{}/4' --db 'shard-{}.db' >/dev/null
cuckoolab merge shard-*.db
cuckoolab query failure-rates
