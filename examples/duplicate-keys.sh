#!/usr/bin/env bash
# No hash function separates copies of one key. Nine copies overfill two buckets of four slots, and
# two copies stop a three-choice graph from peeling. The findings name the lines.
set -euo pipefail

seq -f 'user%g' 3000 >users.txt

echo 'One key nine times, in a cuckoo table with 2 choices and 4 slots'
{ cat users.txt && printf 'user77\n%.0s' {1..8}; } >nine.txt
cuckoolab analyze --key-file nine.txt --buckets 1024 --slots 4 | sed -n '/^findings/,$p'

echo 'One key twice, in an xor filter'
{ cat users.txt && echo user5; } >twice.txt
cuckoolab analyze --key-file twice.txt --model partite --choices 3 --buckets 3900 |
    sed -n '/^findings/,$p'
