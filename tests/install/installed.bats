# An installed copy, under CUCKOOLAB_PREFIX. `make installcheck` runs this.
export CUCKOOLAB_BUILD="$CUCKOOLAB_PREFIX/bin"
load ../cli/common

export PKG_CONFIG_PATH="$CUCKOOLAB_PREFIX/lib/pkgconfig" LD_LIBRARY_PATH="$CUCKOOLAB_PREFIX/lib"
read -ra cc <<<"${CC:-cc}"
read -ra cxx <<<"${CXX:-c++}"
share="$CUCKOOLAB_PREFIX/share"
example="$share/doc/cuckoolab/examples/library.c"

@test "the command does the main job from any folder" {
    same "$(command -v cuckoolab)" "$CUCKOOLAB_PREFIX/bin/cuckoolab"
    cuckoolab run --model bipartite,directed --buckets 100 --load 0.45 --trials 1000
    expect 'map(.trials) | add == 2000' query stash-distribution
    same "$(sqlite3 -init /dev/null cuckoolab.db <"$share/cuckoolab/queries/runs.sql" | wc -l)" 2
    cuckoolab --man-page | cmp - "$share/man/man1/cuckoolab.1"
    cuckoolab --bash-completion | cmp - "$share/bash-completion/completions/cuckoolab"
}

@test "the C example builds on the shared and the static library, and agrees with the command" {
    read -ra shared <<<"$(pkg-config --cflags --libs cuckoolab)"
    read -ra static <<<"$(pkg-config --cflags --libs --static cuckoolab)"
    "${cc[@]}" -std=c11 -Wall -Wextra -Wpedantic -Werror "$example" "${shared[@]}" -o shared
    "${cc[@]}" "$example" "${static[@]/#-lcuckoolab/-l:libcuckoolab.a}" -o static
    grep -q 'libcuckoolab\.so\.1' shared
    run -1 grep -q 'libcuckoolab\.so' static
    cuckoolab run --buckets 1000 --load 0.45 --max-failures 1
    holds "$(./shared)" "trial $(sql 'SELECT trial FROM failures'): stash"
    same "$(./static)" "$(./shared)"
}

# bats test_tags=without-command
@test "C++ can include the header" {
    read -ra flags <<<"$(pkg-config --cflags --libs cuckoolab)"
    printf '#include <cuckoolab.h>\n#include <cstdio>\nint main() { std::puts(ckl_version()); }\n' >main.cpp
    "${cxx[@]}" -std=c++11 -Wall -Wextra -Wpedantic -Werror main.cpp "${flags[@]}" -o main
    same "$(./main)" "$(pkg-config --modversion cuckoolab)"
}

# bats test_tags=without-command
@test "the library exports the listed symbols and no others" {
    nm -D --defined-only "$CUCKOOLAB_PREFIX/lib/libcuckoolab.so" | awk '{ print $3 }' | LC_ALL=C sort |
        diff - "$BATS_TEST_DIRNAME/symbols.txt"
}
