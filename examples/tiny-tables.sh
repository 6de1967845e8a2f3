#!/usr/bin/env bash
# Two keys in three buckets. With three different choices each, both keys have every bucket: they
# can be placed but never peeled, so a builder that tries new seeds until it peels never ends.
set -euo pipefail

tiny=(--keys 2 --buckets 3 --choices 3)
cuckoolab analyze "${tiny[@]}" | sed -n '/^findings/,$p'
cuckoolab run --db tiny-tables.db "${tiny[@]}" --measure cores --trials 1000 >/dev/null
echo
cuckoolab query --db tiny-tables.db \
    'SELECT trials, trials - nonempty AS peeled FROM core_summary WHERE k = 2'
