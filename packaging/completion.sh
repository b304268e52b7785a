# shellcheck shell=bash
# Bash completion for joulebound. It reads the command's --help, so it knows every option.

# Prints the words that an option takes, given its line of help: "a|b", or "a (default), b or c".
_joulebound_choices() {
    local word='[a-z][a-z-]*( \([^)]*\))?'
    local alternatives='^ *(-., )?--[a-z-]+ ([a-z]+(\|[a-z]+)+) '
    local list="^ *--[a-z-]+ [A-Z]+ +($word(, $word)+( or $word)?)(\$|[;:]| \()"
    if [[ $1 =~ $alternatives ]]; then
        echo "${BASH_REMATCH[2]//|/ }"
    elif [[ $1 =~ $list ]]; then
        sed -E 's/ \([^)]*\)|,| or\>//g' <<<"${BASH_REMATCH[1]}"
    fi
}

_joulebound() {
    local program=${1/#\~/$HOME} current=$2 previous=$3 command=${COMP_WORDS[1]} words='' line
    # Bash splits --option=value into three words.
    [[ $previous == = ]] && previous=${COMP_WORDS[COMP_CWORD - 2]}
    [[ $current == = ]] && current=

    if ((COMP_CWORD == 1)) || [[ $command == help ]]; then
        words="--help --version $("$program" --help |
            sed -n '/^Commands:/,/^$/s/^  \([a-z-]*\) .*/\1/p')"
    elif [[ $current == -* ]]; then
        words=$("$program" help "$command" 2>/dev/null |
            sed -nE 's/^  (-., )?(--[a-z-]+).*/\2/p')
    elif [[ $previous == --*machine || $previous == machines ]]; then
        words=$("$program" machines | sed -nE 's/^ *([a-z][a-z0-9.-]*)  .*[0-9].*/\1/p')
        mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current" ; compgen -f -- "$current")
        compopt -o filenames 2>/dev/null
        return 0
    elif [[ $previous == --* ]]; then
        line=$("$program" help "$command" 2>/dev/null | grep -m 1 -F -e "  $previous ")
        words=$(_joulebound_choices "$line")
    fi
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}

complete -o default -F _joulebound joulebound
