#!/usr/bin/env bash
# Random XOR systems stop being satisfiable at the load where cuckoo placement stops working
# (Dietzfelbinger et al. 2010, Theorem 2). Peeling stops well before either.
# Usage: xorsat-and-placement.sh [BUCKETS [TRIALS]]. More buckets make the step sharper.
set -euo pipefail

buckets=${1:-5000}
trials=${2:-200}
db=xorsat-and-placement.db

cuckoolab threshold --choices 3
cuckoolab run --db "$db" --choices 3 --buckets "$buckets" --trials "$trials" \
    --load 0.76,0.82,0.88,0.91:0.925:0.005,0.95 --measure stash,cores,xorsat >/dev/null
echo
cuckoolab query --db "$db" transitions
