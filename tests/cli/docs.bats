# The commands of the README, the manual and --help must work as they are written.
load common

# Only the amount of work is cut down. The set-up commands are run by CI itself.
preamble() {
    cat <<'END'
set -euo pipefail
cuckoolab() {
    local words=("$@") i
    for ((i = 1; i < $#; i++)); do
        case "${words[i - 1]} ${words[i]}" in
        "--trials "*e[5-9]) words[i]=1e3 ;;
        "--trials 20") [[ "$*" != "run "*"--buckets 1e6"* ]] || words[i]=2 ;;
        esac
    done
    command cuckoolab "${words[@]}"
}
END
}

# run_script NAME: the script on standard input, in a folder of its own.
run_script() {
    mkdir "$1"
    { preamble && cat; } >"$1.sh"
    (cd "$1" && bash -x "../$1.sh" </dev/null >../out 2>../log) || { echo "in $1:" && tail log && return 1; }
}

need_picture_tools() {
    command -v gnuplot >/dev/null || skip "gnuplot is not installed"
    command -v dot >/dev/null || skip "Graphviz is not installed"
}

@test "every command of the README and the manual runs" {
    need_picture_tools
    for page in "$CUCKOOLAB_SOURCE"/README.md "$CUCKOOLAB_SOURCE"/docs/*.md; do
        # shellcheck disable=SC2016
        sed -n '/^```sh$/,/^```$/{/^```/d;/^\.\/bootstrap/d;p}; s/^\$ \(cuckoolab \)/\1/p' "$page" |
            run_script "$(basename "$page" .md)"
    done
    [ -s README/report.html ]
}

@test "every example of --help runs" {
    need_picture_tools
    for command in --help $(cuckoolab --help | sed -n 's/^  \([a-z]*\)  .*/\1/p'); do
        cuckoolab "$command" --help 2>/dev/null || cuckoolab --help
    done | sed -n '/^Examples:/,/^\(Usage\|cuckoolab\):/s/^  //p' | run_script help
    [ -s help/part2.db ]
}

@test "every link between the pages leads somewhere" {
    for page in "$CUCKOOLAB_SOURCE"/README.md "$CUCKOOLAB_SOURCE"/docs/*.md; do
        while read -r target; do
            [ -e "$(dirname "$page")/$target" ] || { echo "$page: $target" && false; }
        done < <(grep -o '\]([^):# ]*[.][a-z]*[)#]' "$page" | sed 's/^..//; s/.$//')
    done
}
