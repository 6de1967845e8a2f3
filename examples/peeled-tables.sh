#!/usr/bin/env bash
# Two structures that must peel: the sizes of an invertible Bloom table that fails once in 240
# times, and how often an xor filter of 1.23 n + 32 buckets has to try another seed.
# Usage: peeled-tables.sh [TRIALS]
set -euo pipefail

trials=${1:-1e5}
db='peeled-tables.db'

echo "An invertible Bloom table with equal subtables, for a failure of 1/240:"
cuckoolab plan --goal peel --failure 1/240 --equal-subtables --choices 4,5 --keys 10,20,30 --format csv |
    awk -F, 'NR == 1 { for (i = 1; i <= NF; i++) at[$i] = i; next }
        { print $at["choices"] " choices, " $at["keys"] " keys: " $at["buckets"] " buckets" }'

# The filter rounds its buckets down to three equal subtables.
filter=(--goal peel --model partite --choices 3)
printf '\nAn xor filter of 100 keys:\n'
cuckoolab theory "${filter[@]}" --keys 100 --buckets 153 | sed -n '/^failure:/,/^$/p'
echo "An xor filter of 3,000 keys, measured, with its 95% interval:"
cuckoolab run --db "$db" "${filter[@]}" --keys 3000 --buckets 3720 --trials "$trials" >/dev/null
cuckoolab query --db "$db" "SELECT trials, rate, lower, upper FROM rates WHERE event = 'failure'"
