#!/usr/bin/env bash
# A binary fuse filter of 11,521 keys in 14 segments of 1,024 buckets almost never peels. One more
# segment cures it, and so do shorter segments. A sweep over the keys shows the cliff.
# Usage: fuse-cliff.sh [TRIALS]
set -euo pipefail

trials=${1:-1000}
db='fuse-cliff.db'
fuse=(--model fuse --choices 3)

measure() {
    cuckoolab run --db "$db" "${fuse[@]}" "$@" --measure cores --trials "$trials" >/dev/null
}

cuckoolab analyze "${fuse[@]}" --buckets 14336 --segment 1024 --keys 11521 | sed -n '/^findings/,$p'
measure --buckets 14336 --segment 1024 --keys 10800:11400:200,11521
measure --buckets 15360 --segment 1024 --keys 11521
measure --buckets 14336 --segment 512 --keys 11521
echo
cuckoolab query --db "$db" "
    SELECT buckets, details, keys, c.trials, 1 - 1.0 * nonempty / c.trials AS share_peeled
    FROM runs JOIN core_summary c USING (run_id) WHERE k = 2 ORDER BY id"
