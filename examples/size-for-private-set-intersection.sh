#!/usr/bin/env bash
# Sizes the cuckoo table of a private set intersection protocol for failure below 2^-40, by two
# common recipes. Every figure assumes truly random choices and the best placement.
# The arguments are the numbers of keys, as powers of two: 8 12 16 20 unless given.
set -euo pipefail
(($#)) || set -- 8 12 16 20

# The named fields of a plan or a prediction, on one line.
fields() {
    local names=$1
    shift
    cuckoolab "$@" --format csv | awk -F, -v names="$names" '
        { value[$1] = $2 }
        END { n = split(names, name, " "); for (i = 1; i <= n; i++) printf "%s ", value[name[i]]; print "" }'
}

echo "Two tables of floor(1.2 n) buckets, one choice in each (--model partite):"
for power; do
    keys=$((1 << power))
    half=$((keys * 12 / 10))
    plan=$(fields "stash failure.method failure.log2_upper" \
        plan --keys "$keys" --buckets "$half+$half" --failure 2^-40)
    read -r stash method bits <<<"$plan"
    LC_ALL=C printf '  n = 2^%s needs a stash of %s (%s: 2^%.1f)\n' "$power" "$stash" "$method" "$bits"
done

echo "One table of 1300 buckets for 1024 keys (1.27 a key), three choices and no stash:"
for model in directed distinct partite; do
    bounds=$(fields "failure.log2_lower failure.log2_upper" \
        theory --model "$model" --choices 3 --keys 1024 --buckets 1300)
    read -r lower upper <<<"$bounds"
    size=$(fields buckets plan --model "$model" --choices 3 --keys 1024 --failure 2^-40)
    LC_ALL=C printf '  %s: failure is proved to lie from about 2^%.1f to 2^%.1f; %sbuckets give 2^-40\n' \
        "$model" "$lower" "$upper" "$size"
done
