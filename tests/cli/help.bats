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

@test "a near miss is named, and a word that is near nothing gets the usual advice" {
    refuses 2 "--bucket is no flag of run: did you mean --buckets?" run --bucket 10
    refuses 2 "did you mean --trials?" run --trails 10
    refuses 2 "did you mean --trial?" analyze --trail 10
    refuses 2 "did you mean --max-moves?" insert --max_moves=3
    refuses 2 "did you mean --load?" run -load 3
    refuses 2 "did you mean --equal-subtables?" plan --equal
    refuses 2 "'analyse' is no command: did you mean analyze?" analyse
    refuses 2 "did you mean stash-distribution?" query stash_distribution
    refuses 2 "did you mean component-sizes?" plot Component_Size
    refuses 2 "--colour is no flag of run: see cuckoolab run --help" run --colour
    refuses 2 "-x is no flag of run: see" run -x
    refuses 2 "'sing' is no command: begin with one of" sing
    refuses 2 "is no flag of run: see" run "--$(printf 'buckets%.0s' {1..20})"
}

@test "a flag that needs another names it" {
    local model=(--buckets 100 --keys 30)
    refuses 2 "--max-moves needs --measure insert" run "${model[@]}" --trials 1 --max-moves 5
    refuses 2 "--churn needs --measure insert" run "${model[@]}" --trials 1 --churn 5
    refuses 2 "--stash needs --measure stash, " run "${model[@]}" --trials 1 --measure cores --stash 1
    refuses 2 "--trials needs --method estimated" theory "${model[@]}" --method proved --trials 500
    refuses 2 "--trials needs --method estimated or measured" plan --keys 9 --failure 0.1 --method exact --trials 500
    refuses 2 "--seed needs --measure" threshold --seed 2
    refuses 2 "--transpose needs a FILE" analyze "${model[@]}" --transpose
}

@test "the citation has the command's version" {
    same "cuckoolab $(sed -n 's/^version: //p' "$CUCKOOLAB_SOURCE/CITATION.cff")" "$(cuckoolab --version)"
}
