# Shards from different machines and releases are merged, so each must draw the same graphs and
# count the same things. The checksums are those of release 1.0.0 on x86-64, and never change.
load ../cli/common

# known COMMAND FUNCTION: FUNCTION must print what has the checksum, given each listed call.
known() {
    local sum call answer calls=0
    while read -r sum call; do
        # shellcheck disable=SC2086 # a list of words
        answer=$("$2" $call </dev/null)
        same "$(cksum <<<"$answer" | cut -d ' ' -f 1) $call" "$sum $call"
        calls=$((calls + 1))
    done < <(grep "^[0-9]* $1 " "$CUCKOOLAB_SOURCE/tests/data/known-answers.txt")
    [ $calls -gt 0 ]
}

rows() {
    cuckoolab "$@" | grep -v '^#'
}

# That release kept no histograms.
counts() {
    rm -f cuckoolab.db
    cuckoolab "$@" >/dev/null &&
        sql "SELECT series, variant, x, y, count FROM counts WHERE series != 'graph' ORDER BY 1, 2, 3, 4"
}

@test "seeds and key files give the known graphs" {
    # Bytes above 127 tell a signed char from an unsigned one.
    printf 'k\303\251y-%s\n\342\202\254%s\n' {1..40} >utf8.txt
    printf 'k\351y-%s\n\377\200%s\n' {1..40} >latin1.txt
    printf 'FfFfffff8000%04x\n' {1..40} >hex.txt
    known generate rows
}

@test "every measure gives the known counts" {
    known run counts
}
