#!/usr/bin/env bash
# Among laws of choices with mean 3.5, half 3 and half 4 fills a table furthest (Dietzfelbinger et
# al. 2010, section 4). Each trial adds keys until no placement exists. The table shows the mean
# load at which that happened, beside the asymptotic threshold, and then its 95% interval.
#
# The closest rivals are less than 0.001 behind, so smaller runs may not tell them apart. Keys with
# two choices now and then overfill a few buckets at a low load, which widens those laws' errors.
#
# Usage: mixed-choices.sh [BUCKETS [TRIALS]]
set -euo pipefail
buckets=${1:-5e4}
trials=${2:-100}

cuckoolab run --db mixed-choices.db --measure capacity --buckets "$buckets" --load 1 \
    --choices 3.5,3:0.75,5:0.25,3:0.9,8:0.1,2:0.25,4:0.75,2:0.5,5:0.5 --trials "$trials" >/dev/null

cuckoolab query --db mixed-choices.db "
    SELECT choices_law AS choices, buckets, c.trials, mean_keys / buckets AS measured_load,
           sqrt(variance_keys / c.trials) / buckets AS standard_error, p.value AS asymptotic_load,
           keys_lower / buckets AS lower, keys_upper / buckets AS upper
    FROM runs
    JOIN capacity_summary c ON c.run_id = id AND c.quantity = 'placement_fails'
    JOIN predictions p ON p.run_id = id AND p.quantity = 'placeable'
    ORDER BY buckets, asymptotic_load DESC"
