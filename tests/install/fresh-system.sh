#!/usr/bin/env bash
# Runs the README's two commands on the last commit, in a new Debian that holds nothing else.
set -euo pipefail
project=$(cd "$(dirname "$0")/../.." && pwd)

usage() {
    cat <<'END'
Usage: fresh-system.sh [--keep FOLDER] SUITE [COMMAND...]

  SUITE          a release of Debian, such as bookworm, trixie or unstable
  COMMAND        runs at the top of the tree, in place of ./bootstrap demo and ./bootstrap check
  --keep FOLDER  make the system there and leave it; the next call reuses its packages and its build

It needs root and debootstrap. The mirror is that of this system's apt sources, or DEBIAN_MIRROR.
END
}

fail() {
    echo "fresh-system.sh: $1" >&2
    exit 1
}

# apt reads both formats of its sources, and knows which of them is Debian's main archive.
listed_mirror() {
    # shellcheck disable=SC2016 # apt's own variable
    apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' 'Identifier: Packages' | sed -n 1p
}

find_mirror() {
    local mirror
    [ -n "$(listed_mirror)" ] || apt-get update -qq >&2
    mirror=$(listed_mirror)
    # Cloud images name a file that lists the mirrors.
    if [[ $mirror == mirror+file:* ]]; then
        mirror=${mirror#mirror+file:}
        mirror=$(awk '/^[a-z]/ { print $1; exit }' "${mirror%/}")
    fi
    [ -n "$mirror" ] || fail "apt's sources name no mirror of Debian: set DEBIAN_MIRROR"
    echo "${mirror%/}"
}

# Every mount and process ends with the command, so that removing the folder touches nothing else.
isolated() {
    unshare --mount --propagation private --pid --fork --kill-child "$@"
}

make_system() {
    local mirror
    mirror=${DEBIAN_MIRROR:-$(find_mirror)}
    echo "fresh-system.sh: installing $suite in $root" >&2
    isolated --mount-proc debootstrap --variant=minbase "$suite" "$root" "$mirror" >"$root/log" 2>&1 ||
        { tail -n 20 "$root/log" >&2 && fail "debootstrap could not install $suite"; }
    # The mirror is reached as this system reaches it.
    apt-config dump | sed -nE '/^Acquire::(https?::Proxy|Check-Valid-Until|Check-Date)/Ip' \
        >"$root/etc/apt/apt.conf.d/host"
    echo force-unsafe-io >"$root/etc/dpkg/dpkg.cfg.d/throwaway"
    echo "$suite" >"$root/suite"
}

# With an index of its own, git writes only the files that changed, and make does the rest.
copy_tree() {
    mkdir -p "$root/cuckoolab"
    GIT_INDEX_FILE="$root/index" git -C "$project" --work-tree="$root/cuckoolab" \
        read-tree -u --reset HEAD
    rm -rf "$root/samples"
    [ ! -d "${CUCKOOLAB_SAMPLES:-}" ] || cp -RL "$CUCKOOLAB_SAMPLES" "$root/samples"
}

enter() {
    local name variables=(HOME=/root PATH=/usr/sbin:/usr/bin:/sbin:/bin)
    [ ! -d "$root/samples" ] || variables+=(CUCKOOLAB_SAMPLES=/samples)
    for name in http_proxy https_proxy no_proxy; do
        [ -z "${!name:-}" ] || variables+=("$name=${!name}")
    done
    cp --remove-destination /etc/hosts /etc/resolv.conf "$root/etc"
    # Programs see their mounts only if the root is one. The shell stays, to reap orphans.
    # shellcheck disable=SC2016
    isolated sh -ec '
        mount --bind "$0" "$0"
        mount -t proc proc "$0/proc"
        mount -t sysfs -o ro sysfs "$0/sys"
        mount -t tmpfs tmpfs "$0/dev/shm"
        mount -t devpts -o newinstance,ptmxmode=666 devpts "$0/dev/pts"
        chroot "$0" env -i -C /cuckoolab "$@"
        exit' "$root" "${variables[@]}" "$@"
}

root=
case ${1-} in
-h | --help) usage && exit ;;
--keep) [ $# -lt 3 ] || { root=$(realpath -m "$2") && shift 2; } ;;
esac
[[ ${1-} == [a-z]* ]] || { usage >&2 && exit 2; }
suite=$1
shift
[ "$(id -u)" = 0 ] || fail "only root can make a chroot"
command -v debootstrap >/dev/null || fail "debootstrap is missing: run ./bootstrap tools"

if [ -z "$root" ]; then
    # /tmp is often small, or forbids devices.
    root=$(mktemp -d /var/tmp/cuckoolab-XXXXXX)
    trap 'rm -rf --one-file-system "$root"' EXIT
    chmod 755 "$root"
fi
mkdir -p "$root"
if [ -z "$(ls -A "$root")" ]; then
    make_system
elif [ "$(cat "$root/suite" 2>/dev/null)" != "$suite" ]; then
    fail "$root is not empty, and holds no finished $suite system"
fi
copy_tree
[ $# -gt 0 ] || set -- sh -c './bootstrap demo && ./bootstrap check'
enter "$@"
