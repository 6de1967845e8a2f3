load common

commands() {
    cuckoolab --help | sed -n 's/^  \([a-z]*\)  .*/\1/p'
}

# complete_words WORD...: what bash offers for the last of them.
complete_words() {
    # shellcheck disable=SC1090
    source <(cuckoolab --bash-completion)
    # shellcheck disable=SC2034
    COMP_WORDS=(cuckoolab "$@") COMP_CWORD=$#
    _cuckoolab cuckoolab "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
    echo "${COMPREPLY[*]}"
}

@test "the commands are these" {
    same "$(commands | xargs)" "generate analyze run query threshold theory plan insert solve draw plot report merge label delete"
    refuses 2 "'analyse' is no command" analyse
    [[ "$(cuckoolab --version)" =~ ^cuckoolab\ [0-9]+\.[0-9]+\.[0-9]+$ ]]
}

@test "every flag in --help is in the man page and in completion" {
    page=$(cuckoolab --man-page)
    holds "$(commands)" analyze
    for command in $(commands); do
        flags=$(cuckoolab "$command" --help | sed -n 's/^  \(-., \)\?\(--[a-z-]*\).*/\2/p')
        same "$(sort <<<"$flags" | uniq -d)" ""
        same "$(complete_words "$command" --)" "$(xargs <<<"$flags")"
        same "$(sed -n "/^\\\\&$command /,/^.EE/{/^.B$/{n;s/\\\\//g;s/^&\(-., \)\?//;s/ .*//;p}}" <<<"$page")" "$flags"
    done
    same "$(complete_words run --model d)" "directed distinct"
    same "$(complete_words query failure)" "failure-rates failures"
    same "$(complete_words th)" "threshold theory"
}

@test "the man page has no warnings" {
    command -v groff >/dev/null || skip "no groff"
    cuckoolab --man-page >cuckoolab.1
    holds "$(groff -man -ww -Tascii -P-cbu cuckoolab.1 2>warnings)" SYNOPSIS
    same "$(cat warnings)" ""
}
