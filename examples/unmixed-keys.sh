#!/usr/bin/env bash
# Integer keys that differ only above bit 32 all land in the same buckets when the hash is the
# identity and the table has 2^k buckets. The findings blame the hash, and a real one cures it.
set -euo pipefail

for ((i = 1; i <= 1000; i++)); do echo $((i << 32)); done >ids.txt
for hash in identity xxh3; do
    echo "--hash $hash"
    cuckoolab analyze --key-file ids.txt --key-type decimal --buckets 2^12 --hash "$hash" |
        sed -n '/^findings/,$p'
done
