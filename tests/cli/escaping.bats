#!/usr/bin/env bats
# Users' text stays text in every language that we write.
# shellcheck disable=SC1003,SC2016
load common

HOSTILE='=1 "a'\''`touch ran`<script>&lt;&#x3c;@x \G\n_{b}%s\'

# shows FILE TEXT: the file is well-formed XML, has no script, and shows the text as it stands.
shows() {
    same "$(xmllint --nonet --xpath 'count(//*[local-name() = "script"])' "$1")" 0
    holds "$(xmllint --nonet --xpath 'string(/)' "$1" | sed 's/\xe2\x81\xa0//g')" "$2"
    [ ! -e ran ]
}

need() {
    for tool; do command -v "$tool" >/dev/null || skip "$tool is not installed"; done
}

@test "labels and file names in DOT and its SVG" {
    need dot xmllint
    labels=('=1+1' 'a"];b' '`id`' '<script>' '&lt;' '\N\' "it's")
    for label in "${labels[@]}"; do printf 'hub\t%s\n' "$label"; done >"$HOSTILE"
    cuckoolab draw "$HOSTILE" --separator tab --skip-lines 0 -o graph.svg
    shows graph.svg "$HOSTILE"
    for label in "${labels[@]}"; do
        same "$(xmllint --nonet --xpath '//*[@class = "node"]/*[local-name() = "text"]' graph.svg |
            while read -r line; do xmllint --xpath 'string(/)' - <<<"$line"; done | grep -cxF "$label")" 1
    done
}

@test "titles and file names in gnuplot scripts and their SVG" {
    need gnuplot xmllint
    cuckoolab run --buckets 20 --keys 9 --trials 10
    name="|touch ran;$HOSTILE"
    cuckoolab plot stash-law --title "$HOSTILE" -o "$name.svg" --script
    mv "$name.svg" first.svg
    shows first.svg "$HOSTILE"
    gnuplot -d "./$name.gp"
    [ ! -e ran ]
    cmp first.svg - <"$name.svg"
    cuckoolab plot stash-law --title $'a\nsystem "touch ran"\n\xff\x01' -o second.svg
    shows second.svg 'a system "touch ran"'
}

@test "a database's name and text in HTML, and in the commands on the page" {
    need gnuplot sqlite3
    cuckoolab run --db "$HOSTILE" --buckets 20 --keys 9 --trials 10 --measure stash
    sqlite3 "./$HOSTILE" "UPDATE experiments SET updated = '<script>', stopped = '<script>',
                          seed = '<script>\`touch ran\`'"
    cuckoolab report --db "$HOSTILE" -o page.html
    run -1 grep -i '<script' page.html
    holds "$(grep '<h1>' page.html)" '&quot;a&#39;`touch ran`&lt;script&gt;&amp;lt;'
    grep -m1 -o 'cuckoolab query runs[^<]*' page.html |
        sed "s/&#39;/'/g; s/&quot;/\"/g; s/&lt;/</g; s/&gt;/>/g; s/&amp;/\&/g" >command.sh
    holds "$(bash command.sh)" partite
    [ ! -e ran ]
}

@test "labels and file names in CSV are no formulas" {
    printf '=1+1\t@SUM\n%.0s' 1 2 3 >=graph.txt
    cuckoolab analyze =graph.txt --separator tab --skip-lines 0 --format csv >result.csv
    holds "$(cat result.csv)" "input.file,'=graph.txt"
    holds "$(cat result.csv)" "witness.buckets.0,'=1+1"
    run -1 grep -E '(^|,)"?[=@]' result.csv
    holds "$(cuckoolab draw --buckets 4 --keys 1 -o '=a",b.dot' --format csv)" 'output,"'\''=a"",b.dot"'
}

# steers COMMAND...: whether the command prints a control or direction character. It must print "red".
steers() {
    local printed
    printed=$("$@" 2>&1) || (($? >= 10)) || return 2
    holds "$printed" red || return 2
    LC_ALL=C grep -qE $'\e|\r|\xc2\x9b|\xe2\x80\xae|\xe2\x81\xa6' <<<"$printed"
}

@test "names cannot steer the terminal" {
    local name=$'\e[31m\xc2\x9b\xe2\x80\xae\xe2\x81\xa6red' format
    printf '%s b\nb c\nc %s\nb c\n' "$name" "$name" >rows.txt
    printf '%s\n' "$name" b c d >keys.txt
    run -0 steers cat rows.txt
    for format in table markdown latex json; do
        run -1 steers cuckoolab analyze rows.txt --format $format
        run -1 steers cuckoolab insert rows.txt --trace --format $format
    done
    run -1 steers cuckoolab solve rows.txt
    run -1 steers cuckoolab insert --key-file keys.txt --buckets 2 --trace
    run -1 steers cuckoolab insert rows.txt --interactive <<<"show"$'\n'"put $name $name at b c"
    run -1 steers cuckoolab insert --key-file keys.txt --buckets 9 --interactive <<<"get $name"
    run -1 cuckoolab analyze "$name"
    run -1 steers echo "$output"
    same "$(field '.witness.buckets[0]' analyze rows.txt)" "$name"
    same "$(cuckoolab generate rows.txt 2>/dev/null | head -n 1)" "\"$name\" b"
    need_terminal
    # shellcheck disable=SC2317
    on_terminal() { script -qec "$1" /dev/null | tr -d '\r'; }
    run -1 steers on_terminal "cuckoolab generate rows.txt"
    run -1 steers on_terminal "cuckoolab analyze rows.txt --format csv"
}

@test "a name cannot start a line of its own" {
    printf 'graph [ node [ id 0 label "a\ns UNSATISFIABLE" ] edge [ source 0 target 0 ] ]' >one.gml
    run -10 --separate-stderr cuckoolab solve one.gml
    same "$(grep '^s' <<<"$output")" "s SATISFIABLE"
}
