#!/usr/bin/env bash
# The formatter and the linters, on every tracked file. Needs a configured build/.
set -euo pipefail
cd "$(dirname "$0")/.."

tracked() {
    git ls-files -z "$@"
}

# tidy PATTERN STANDARD. The analyser's search is cut to a fifth, for time.
tidy() {
    tracked "$1" | xargs -0 -P "$(nproc)" -I{} \
        clang-tidy --quiet {} -- "-std=$2" -fno-caret-diagnostics "${flags[@]}" \
        -Xclang -analyzer-config -Xclang max-nodes=45000
}

tracked '*.c' '*.h' '*.cpp' | xargs -0 clang-format --dry-run --Werror
tracked '*.sh' '*.bash' '*.bats' bootstrap .ci/run | xargs -0 shellcheck
tracked '*.py' | xargs -0 flake8 --max-line-length 100
tracked 'src/*.py' 'examples/*.py' | xargs -0 mypy --no-error-summary --cache-dir build/mypy
read -ra flags <<<"-D_GNU_SOURCE -DHAVE_CONFIG_H -Ibuild -Isrc -Itests \
    $(sed -n 's/^\(DEPS\|MPI\)_CFLAGS = //p' build/Makefile | xargs)"
tidy '*.cpp' c++17
tidy '*.c' c11

# A folder of src/ includes only itself and folders of lower layers.
# shellcheck disable=SC2016
tracked 'src/*/*.[ch]' | xargs -0 awk -F '[/"]' '
    BEGIN {
        count = split("base=0 graph=1 stats=1 table=2 formats=2 theory=3 structure=4 measure=5 " \
                      "runner=6 diagnose=6 rare=6 store=7 plan=8 report=8 commands=9 cli=10",
                      pairs, " ")
        for (i = 1; i <= count; i++) { split(pairs[i], pair, "="); layer[pair[1]] = pair[2] }
    }
    FNR == 1 {
        split(FILENAME, path, "/")
        if (!(path[2] in layer)) { print FILENAME ": its folder has no layer"; wrong = 1 }
    }
    /^#include "[a-z]+\// && $2 != path[2] && !($2 in layer && layer[$2] < layer[path[2]]) {
        print FILENAME ": " $0
        wrong = 1
    }
    END { exit wrong }'
