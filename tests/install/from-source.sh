#!/usr/bin/env bash
# Installs from a clone of the last commit and from its tarball, deletes each source tree, and tests
# what is installed. Arguments go to `make distcheck`, as in TESTS=tests/cli/run.bats.
set -euo pipefail
project=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'chmod -R u+w "$work"; rm -rf "$work"' EXIT
MAKEFLAGS="-s -j$(nproc)"
export MAKEFLAGS

install_into() {
    cd "$work/tree"
    ./configure --quiet --prefix="$work/$1"
    make install >/dev/null
}

test_without_source() {
    cd "$work"
    rm -rf tree
    CUCKOOLAB_PREFIX="$work/$1" bats --tap "$project/tests/install/installed.bats"
}

git clone --quiet "file://$project" "$work/tree"
autoreconf --install "$work/tree" >/dev/null 2>&1
install_into from-clone
make distcheck "$@" >"$work/log" 2>&1 || { tail -n 80 "$work/log" && exit 1; }
mv cuckoolab-*.tar.gz "$work/release.tar.gz"
test_without_source from-clone

mkdir tree
tar -xf release.tar.gz -C tree --strip-components=1
git -C "$project" ls-tree -r --name-only HEAD | grep -v '^\.' | while read -r file; do
    [ -e "tree/$file" ] || { echo "the tarball lacks $file" && exit 1; }
done
install_into from-tarball
test_without_source from-tarball
