# Completion of cset and cset-audit for bash, and for zsh after bashcompinit.
# shellcheck shell=bash

_cset_words() {
    local program=$1 word=$2 before=$3
    if [[ $program != *cset-audit && ($before == *[^[:space:]]* || $word != -*) ]]; then
        "$program" --complete "$before" "$word"
    elif [[ $before == *--require[\ =]* && $before != *--require[\ =]*\ * ]]; then
        compgen -W "$(echo SP{1..10}) linearizability all" -- "$word"
    elif [[ $word == -* ]]; then
        compgen -W "$("$program" --help | grep -oE '^ +-[-a-z]+')" -- "$word"
    fi
}

_cset() {
    local line=${COMP_LINE:0:COMP_POINT}
    local word=${line##*[ =,]} whole=${line##*[ =]}
    local before=${line#*"$1"} found
    COMPREPLY=()
    while IFS= read -r found; do
        COMPREPLY+=("${whole%"$word"}$found")
    done < <(_cset_words "$1" "$word" "${before%"$word"}" 2>/dev/null)
}

complete -o default -F _cset cset cset-audit
