# The Python package, from the build folder. tests/install/installed.bats tests it installed.
# shellcheck disable=SC2154 # need_python sets $python
load ../cli/common

export PYTHONPATH=$CUCKOOLAB_BUILD PYTHONDONTWRITEBYTECODE=1

# passes CLASS MODULE...: the tests of one class of test_package.py, which need those modules.
passes() {
    need_python ctypes "${@:2}"
    timeout 300 "$python" "$BATS_TEST_DIRNAME/test_package.py" "$1" 2>log || { cat log && return 1; }
    ! grep -q skipped= log || skip "$(tail -n 1 log)"
}

@test "each command is a function, with the same results, help and errors" {
    passes Commands
}

@test "a list of tuples is a graph" {
    passes Graphs
}

@test "an array or a data frame is a graph" {
    passes Arrays numpy pandas
}

@test "a long call reports progress, lets threads run, and can be stopped" {
    passes LongCalls
}

@test "threads and a decimal comma change no result" {
    passes Host
}

@test "the manual's Python runs, and prints what is shown" {
    need_python pandas
    sed 's/^```.*//' "$CUCKOOLAB_SOURCE"/{README.md,docs/python.md} >page.txt
    "$python" -m doctest -v page.txt >log || { cat log && false; }
    grep -Eq '^[1-9][0-9]+ passed' log
}

@test "a library that is not there is an ImportError that says what to do" {
    need_python ctypes
    run -1 env CUCKOOLAB_LIBRARY="$PWD/absent.so" "$python" -c 'import cuckoolab'
    holds "$output" "ImportError: $PWD/absent.so"
    holds "$output" "set CUCKOOLAB_LIBRARY"
}
