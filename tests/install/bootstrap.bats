# What bootstrap asks of apt, on systems that stand-in tools act out. Nothing is really installed.
load ../cli/common

# stand_in NAME SCRIPT
stand_in() {
    printf '#!/bin/sh\n%s\n' "$2" >"bin/$1"
    chmod +x "bin/$1"
}

# The files `offered` and `installed` hold lines of "PACKAGE VERSION". Lists begin empty, as in a
# container, and `apt-get update` fills them.
# shellcheck disable=SC2016
act_out_system() {
    command -v dpkg >/dev/null || skip "there is no dpkg to compare versions"
    export SYSTEM=$PWD
    mkdir bin
    touch installed lists calls
    for tool in dirname sed tr env dpkg cat; do ln -s "$(command -v $tool)" bin; done
    stand_in id 'echo 0'
    stand_in apt-get 'echo "$*" >>"$SYSTEM/calls"
        [ "$1" != update ] || cat "$SYSTEM/offered" >"$SYSTEM/lists"'
    stand_in apt-cache 'sed -n "s/^$2 /  Candidate: /p" "$SYSTEM/lists"'
    stand_in dpkg-query 'case $3 in
        *Status*) sed "s/ .*//; s/^/install ok installed /" "$SYSTEM/installed" ;;
        *) sed -n "s/^$4 //p" "$SYSTEM/installed" ;;
        esac'
}

offer() {
    printf '%s\n' "$@" >offered
}

bootstrap() {
    PATH="$SYSTEM/bin" "$CUCKOOLAB_SOURCE/bootstrap" "$@"
}

@test "an old system is told which libraries are too old, and nothing is installed" {
    act_out_system
    offer "libigraph-dev 0.9.6+ds-2ubuntu1" "libsqlite3-dev 3.37.2-2" "libjansson-dev 1:2.13.1-1.1" \
        "bats 1.2.1-3"
    run -1 bootstrap demo
    same "$(grep '^  ' <<<"$output")" "  libigraph-dev is 0.9.6, and 0.10 or later is needed
  libjansson-dev is 2.13.1, and 2.14 or later is needed"
    run -1 bootstrap check
    holds "$output" "bats is 1.2.1, and 1.7 or later is needed"
    echo "libsqlite3-dev 3.34.1-3" >installed
    run -1 bootstrap build
    holds "$output" "libsqlite3-dev is 3.34.1, and 3.37 or later is needed"
    same "$(sort -u calls)" "update -qq"
}

@test "an old package is no obstacle when pkg-config finds a newer library" {
    act_out_system
    offer "libigraph-dev 0.9.6+ds-2"
    # shellcheck disable=SC2016
    stand_in pkg-config '[ "$*" = "--exists igraph >= 0.10" ]'
    bootstrap tools
    grep -q '^install ' calls
}

@test "the oldest versions are those that configure asks for" {
    asked=$(grep -Eo '[a-z0-9]+ >= [0-9.]+' "$CUCKOOLAB_SOURCE/configure.ac" | sed 's/ >= /:/')
    holds "$asked" igraph:
    same "$(grep -Eo 'dev:[a-z0-9]+:[0-9.]+' "$CUCKOOLAB_SOURCE/bootstrap" | cut -d: -f2-)" "$asked"
}

@test "Arb and neato are installed only where they are packages of their own" {
    act_out_system
    offer "libflint-dev 2.9.0-5" "libgvplugin-neato-layout8 (none)"
    bootstrap tools
    same "$(grep -Eo 'libflint-arb-dev|libgvplugin[^ ]*' calls)" libflint-arb-dev
    rm calls
    offer "libflint-dev 3.1.3-1" "libgvplugin-neato-layout8 2.42.4-3"
    bootstrap tools
    same "$(grep -Eo 'libflint-arb-dev|libgvplugin[^ ]*' calls)" libgvplugin-neato-layout8
}

@test "apt is left alone when nothing is missing" {
    act_out_system
    offer "libflint-dev 3.1.3-1"
    bootstrap tools
    sed -n 's/.*recommends //p' calls | xargs printf '%s 99\n' >installed
    rm calls
    bootstrap tools
    [ ! -e calls ]
}

@test "without root or sudo, the user is told what to install" {
    act_out_system
    stand_in id 'echo 1000'
    echo "libflint-dev 2.9.0-5" >lists
    run -1 bootstrap demo
    holds "$output" "As root, run: apt-get install build-essential"
    holds "$output" libflint-arb-dev
    [ ! -s calls ]
}
