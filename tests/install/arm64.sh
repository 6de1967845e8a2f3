#!/usr/bin/env bash
# Cross-compiles for arm64, where char is unsigned and long double is another format, and runs the
# unit tests and the known answers under qemu-user. It adds an architecture to dpkg, so it is meant
# for a system of its own:
#   tests/install/fresh-system.sh trixie tests/install/arm64.sh
set -euo pipefail
cd "$(dirname "$0")/../.."
[ -f /suite ] || { echo "arm64.sh: run this through fresh-system.sh" >&2 && exit 2; }

dpkg --add-architecture arm64
apt-get update -qq
DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
    gcc-aarch64-linux-gnu qemu-user make autoconf automake libtool bats sqlite3 librandom123-dev \
    {pkgconf,libc6-dev,zlib1g-dev}:arm64 \
    lib{igraph,gsl,sqlite3,flint,m4ri,png,xxhash,jansson,xml2,cmocka}-dev:arm64 >/dev/null

[ -f configure ] || autoreconf --install >/dev/null 2>&1 || autoreconf --install
mkdir -p build-arm64/emulated
cd build-arm64
[ -f Makefile ] || ../configure --quiet --host=aarch64-linux-gnu --disable-shared --without-mpi \
    --enable-werror CFLAGS=-O2 EMULATOR=qemu-aarch64
printf '#!/bin/sh\nexec qemu-aarch64 %s/cuckoolab "$@"\n' "$PWD" >emulated/cuckoolab
chmod +x emulated/cuckoolab

status=0
make -s -j"$(nproc)" check command_tests= setup_tests=tests/install/same-everywhere.bats \
    command_folder="$PWD/emulated" >log 2>&1 || status=$?
[ $status = 0 ] || tail -n 30 log
[ $status = 0 ] || [ ! -f test-suite.log ] || grep -Ev '^(ok|PASS)' test-suite.log
../tests/count-results.sh . | sed 's/^/on arm64, /'
exit $status
