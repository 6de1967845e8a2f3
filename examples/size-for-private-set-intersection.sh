#!/usr/bin/env bash
# Sizes the cuckoo table of a private set intersection protocol for failure below 2^-40, and sets the
# common 1.27 buckets per key beside it. Every figure assumes truly random choices and the best
# placement. The arguments are the numbers of keys, as powers of two. Without any it takes 8 to 20,
# which needs about two minutes.
set -euo pipefail
(($#)) || set -- 8 10 12 14 16 18 20
export LC_ALL=C

# The named fields of a plan or a prediction, on one line.
fields() {
    local names=$1
    shift
    cuckoolab "$@" --format csv | awk -F, -v names="$names" '
        { value[$1] = $2 }
        END { n = split(names, name, " "); for (i = 1; i <= n; i++) printf "%s ", value[name[i]]; print "" }'
}

echo "Three choices, one slot and no stash: the buckets for 2^-40, and the failure at 1.27 a key"
printf '%-9s %5s %9s %10s %9s  %s\n' model keys proved estimated '1.27 n' 'its failure, estimated'
for model in directed distinct partite; do
    for power; do
        table=(--model "$model" --choices 3 --keys $((1 << power)) --method estimated)
        common=$(((127 << power) / 100))
        sizes=$(fields "proved.buckets buckets" plan "${table[@]}" --failure 2^-40)
        bits=$(fields "failure.log2_lower failure.log2_upper" theory "${table[@]}" --buckets $common)
        read -r proved estimated lower upper <<<"$sizes $bits"
        printf '%-9s %5s %9s %10s %9s  2^%.1f to 2^%.1f\n' \
            "$model" "2^$power" "$proved" "$estimated" $common "$lower" "$upper"
    done
done

echo
echo "The other party puts each key into all three of its buckets. Its fullest bin, at 1.27 a key:"
for power; do
    slots=$(fields slots plan --find slots --choices 1 --keys $((3 << power)) \
        --buckets $(((127 << power) / 100)) --failure 2^-40 --method proved)
    echo "  n = 2^$power needs ${slots}slots (proved)"
done

echo
echo "Two tables of floor(1.2 n) buckets, one choice in each, and a stash:"
for power; do
    half=$(((12 << power) / 10))
    plan=$(fields "stash failure.method failure.log2_upper" \
        plan --keys $((1 << power)) --buckets "$half+$half" --failure 2^-40)
    read -r stash method bits <<<"$plan"
    printf '  n = 2^%s needs a stash of %s (%s: 2^%.1f)\n' "$power" "$stash" "$method" "$bits"
done
