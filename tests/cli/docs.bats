# The commands of the README, the manual and --help must work as they are written, and print what
# the pages show. docs/CONTRIBUTING.md says how a page marks its blocks.
load common

# Only the amount of work is cut down, and only once no shown output is still to come.
preamble() {
    cat <<'END'
set -euo pipefail
outputs_to_come=0 on_terminal=0
cuckoolab() {
    local words=("$@") i
    for ((i = 1; i < $# && outputs_to_come == 0; i++)); do
        case "${words[i - 1]} ${words[i]}" in
        "--trials "*e[5-9]) words[i]=1e3 ;;
        "--trials 20") [[ "$*" != "run "*"--buckets 1e6"* ]] || words[i]=2 ;;
        esac
    done
    if ((on_terminal)); then
        COLUMNS=80 SHELL=$BASH script -qec "cuckoolab $(printf '%q ' "${words[@]}") 2>/dev/null" /dev/null | tr -d '\r'
    else
        command cuckoolab "${words[@]}"
    fi
}
END
}

# run_script NAME: the script on standard input, in a folder of its own.
run_script() {
    mkdir "$1" || return
    { preamble && cat; } >"$1.sh"
    (cd "$1" && bash -x "../$1.sh" </dev/null >../out 2>../log) || { echo "in $1:" && tail log && return 1; }
}

# script_of PAGE NAME: the page's commands. The output that it shows at line N goes to NAME.N.shown,
# and the script puts what the command prints in NAME.N.printed.
script_of() {
    awk -v name="$2" '
        function refuse(why) { print FILENAME ":" FNR ": " why >"/dev/stderr"; refused = 1 }
        function command(line) {
            if (!continued && line ~ /^[^ ]/) count++
            script[count] = script[count] line "\n"
            continued = line ~ /[\\|]$/
            last = count
        }
        function output(line) {
            if (!shown) {
                shown = name "." FNR
                if (last) { target[last] = shown; terminal[last] = kind == "text terminal"; outputs++ }
                else refuse("no test runs a command for this output; mark a formula as `text notation`")
                last = 0
            }
            print line >(shown ".shown")
        }
        !fence && match($0, /^ *(```+|~~~+)/) {
            fence = substr($0, 1, RLENGTH); kind = substr($0, RLENGTH + 1)
            indent = match(fence, /[^ ]/); shown = ""
            if (kind ~ /^(sh|console|c|pycon|text program|text notation)$/) last = 0
            next
        }
        !fence {
            if (blank && /^(    |\t)/) refuse("an indented block needs a fence, to say what it is")
            if (/^#/) last = 0
            blank = !NF
            next
        }
        $0 == fence { fence = ""; if (kind != "sh") last = 0; next }
        { $0 = substr($0, indent) }
        kind ~ /^(c|pycon|text program|text notation)$/ { next }
        # The set-up commands are run by CI itself.
        kind == "sh" { if (/^[.]\/bootstrap/) last = 0; else if (!/^(#|$)/) command($0); next }
        kind == "console" && sub(/^[$] /, "") { last = shown = ""; if (/^cuckoolab /) command($0); next }
        kind == "console" && continued { command($0); next }
        { output($0) }
        END {
            if (fence) refuse("a block is left open")
            print "outputs_to_come=" outputs + 0
            for (i = 1; i <= count; i++)
                if (i in target)
                    printf "on_terminal=%d\n{\n%s} >../%s.printed\noutputs_to_come=%d on_terminal=0\n",
                        terminal[i], script[i], target[i], --outputs
                else
                    printf "%s", script[i]
            exit refused
        }' "$1"
}

# matches SHOWN PRINTED: equal, but that a line of `...` stands for any lines. Something must be shown.
matches() {
    local line pattern=^ any=$'(.*\n)?'
    while IFS= read -r line; do
        if [ "$line" = '\.\.\.' ]; then pattern+=$any; else pattern+=$line$'\n'; fi
    done < <(sed 's/[][\.*^$+?(){}|]/\\&/g' "$1")
    grep -qvxF -e ... -e '' "$1" || return
    [[ "$(cat "$2" && echo end)" =~ ${pattern}end$ ]]
}

# difference SHOWN PRINTED: a diff without the lines that a `...` accounts for.
difference() {
    { diff -U 9999 "$1" "$2" || true; } | awk '
        function flush() { printf "%s", gone == "-...\n" ? " ...\n" : gone added; gone = added = "" }
        NR <= 3 { next }
        /^-/ { gone = gone $0 "\n"; next }
        /^[+]/ { added = added $0 "\n"; next }
        { flush(); print }
        END { flush() }'
}

# check_page PAGE: runs its commands, and reports every output that differs.
check_page() {
    local name shown stale=0
    name=$(basename "$1" .md)
    script_of "$1" "$name" >"$name.commands" && run_script "$name" <"$name.commands" || return
    for shown in "$name".*.shown; do
        [ -e "$shown" ] || continue
        shown=${shown%.shown}
        matches "$shown.shown" "$shown.printed" && continue
        echo "$1:${shown##*.}: the page shows (-), but the command prints (+):"
        difference "$shown.shown" "$shown.printed"
        stale=1
    done
    return $stale
}

need_picture_tools() {
    command -v gnuplot >/dev/null || skip "gnuplot is not installed"
    command -v dot >/dev/null || skip "Graphviz is not installed"
}

@test "every command of the README and the manual runs, and prints what is shown" {
    need_picture_tools
    need_terminal
    local page wrong=""
    for page in "$CUCKOOLAB_SOURCE"/README.md "$CUCKOOLAB_SOURCE"/docs/*.md; do
        check_page "$page" || wrong+=" ${page##*/}"
    done
    same "$wrong" ""
    [ -s README/report.html ]
    [ -s tutorial/failure.svg ]
    grep -q buckets README.*.printed
}

# shellcheck disable=SC2016
@test "stale output, and output that no command accounts for, are found out" {
    # page STATUS LINE...
    page() {
        pages=$((pages + 1))
        printf '%s\n' "${@:2}" >"$pages.md"
        run "-$1" check_page "$pages.md"
    }
    local pages=0 five=('```sh' 'echo earlier' 'seq 5 |' '    cat' '```')
    page 0 "${five[@]}" '```text' 1 ... 4 5 '```' '```text notation' 'x = y' '```'
    page 1 "${five[@]}" '```text' ... 3 four 5 '```'
    holds "$output" $'2.md:7: the page shows (-), but the command prints (+):\n ...\n 3\n-four\n+4\n 5'
    page 1 "${five[@]}" '```' 1 2 '```'
    page 1 "${five[@]}" '```json' . ... '```'
    page 1 "${five[@]}" '```text' ... '```'
    page 1 "${five[@]}" '```text' 1 ... '```' '```text' 1 ... '```'
    page 1 "${five[@]}" '' '    1'
    page 1 '```text' 1 '```'
    page 1 '```console' '$ seq 1' 1 '```'
    holds "$output" "no test runs a command for this output"
    page 0 '```console' '$ cuckoolab --version' "$(cuckoolab --version)" '```'
    page 1 '```console' '$ cuckoolab --version' 'cuckoolab 0' '```'
}

@test "every example of --help runs" {
    need_picture_tools
    for command in --help $(cuckoolab --help | sed -n 's/^  \([a-z]*\)  .*/\1/p'); do
        cuckoolab "$command" --help 2>/dev/null || cuckoolab --help
    done | sed -n '/^Examples:/,/^\(Usage\|cuckoolab\):/s/^  //p' | run_script help
    [ -s help/part2.db ]
}

# bats test_tags=without-command
@test "every link between the pages leads to a file, and to a heading that it has" {
    local links=0 file
    for page in "$CUCKOOLAB_SOURCE"/README.md "$CUCKOOLAB_SOURCE"/docs/*.md; do
        while IFS='#' read -r target anchor; do
            file=${target:+$(dirname "$page")/$target}
            file=${file:-$page}
            [ -e "$file" ] || { echo "$page: $target" && false; }
            [ -z "$anchor" ] || sed -n 's/^#* //p' "$file" | tr 'A-Z ' 'a-z-' | tr -cd 'a-z0-9_\n-' |
                grep -cx -e "$anchor" >/dev/null || { echo "$page: $target#$anchor" && false; }
            links=$((links + 1))
        done < <(grep -oE '\]\(([^):# ]*[.][a-zA-Z]+|COPYING)?(#[^) ]+)?\)' "$page" | sed 's/^..//; s/.$//' || true)
    done
    ((links > 0))
}
