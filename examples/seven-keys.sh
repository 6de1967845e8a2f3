#!/usr/bin/env bash
# The seven keys of Drmota's talk "Cuckoo hashing revisited", one at a time. The sixth closes a
# cycle and the seventh makes its component complex, so one key must be stashed. Deleting a key of
# the cycle lets it return.
#
# Buckets 0 to 4 are the first subtable, and 5 to 9 the second.
set -euo pipefail

cuckoolab insert --interactive --buckets 10 --strategy classic <<'COMMANDS'
put C at 3 8
put A at 1 9
put K at 1 8
put V at 2 5
put M at 3 7
put F at 1 9
put H at 3 8
show
del A
stats
COMMANDS
