# An installed copy, under CUCKOOLAB_PREFIX. `make installcheck` runs this.
# shellcheck disable=SC2154 # need_python sets $python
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

# block LABEL PAGE: the page's fenced text with that label.
block() {
    awk -v opening='```'"$1" '/^```/ { inside = $0 == opening; next } inside' "$2"
}

# bats test_tags=without-command
@test "the manual's C programs build, and print what is shown" {
    read -ra flags <<<"$(pkg-config --cflags --libs cuckoolab)"
    local page programs=0
    for page in "$share"/doc/cuckoolab/docs/*.md; do
        block c "$page" >main.c
        [ -s main.c ] || continue
        "${cc[@]}" -std=c11 -Wall -Wextra -Wpedantic -Werror main.c "${flags[@]}" -o main
        same "$(./main)" "$(block 'text program' "$page")"
        programs=$((programs + 1))
    done
    ((programs >= 2))
}

# agrees_with_command PYTHON: its package finds a library unaided, and gives the command's answer.
agrees_with_command() {
    local program='import cuckoolab, json; print(json.dumps(cuckoolab.threshold(choices=3)))'
    same "$(env -u LD_LIBRARY_PATH PATH=/nowhere "$1" -B -c "$program" | jq -c .)" \
        "$(cuckoolab threshold --choices 3 --format json | jq -c .)"
}

@test "the Python package finds its library, and its example draws a figure" {
    need_python pandas matplotlib
    PYTHONPATH=$(pkg-config --variable=pythondir cuckoolab)
    export PYTHONPATH
    agrees_with_command "$(command -v "$python")"
    [ -e "$PYTHONPATH/cuckoolab/py.typed" ]
    MPLCONFIGDIR=$PWD "$python" -B "$share/doc/cuckoolab/examples/failure-figure.py"
    holds "$(head -c 4 failure.png)" PNG
    expect 'length == 9' query failure-rates
}

@test "pip installs the package with a library of its own, under the command's version" {
    need_python ensurepip
    "$python" -m venv own
    cp -R "$BATS_TEST_DIRNAME/../../src/python" folder
    chmod -R u+w folder
    CUCKOOLAB_LIBRARY=$CUCKOOLAB_PREFIX/lib/libcuckoolab.so own/bin/pip -q install --no-index ./folder
    rm -r folder
    agrees_with_command own/bin/python
    same "$(own/bin/pip list --format freeze | sed -n 's/^cuckoolab==/cuckoolab /p')" "$(cuckoolab --version)"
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

# bats test_tags=without-command
@test "the library has no way to print, exit or catch a signal" {
    nm -D --undefined-only "$CUCKOOLAB_PREFIX/lib/libcuckoolab.so" | sed 's/.* //; s/@.*//' >used
    grep -qx malloc used
    run -1 grep -Ex '_*(stdout|stderr|v?printf(_chk)?|puts|putchar|perror|(quick_)?[eE]xit|abort)' used
    run -1 grep -Ex '_*((sysv_)?signal|sigaction|raise|setlocale|gsl_set_error_handler.*)' used
}
