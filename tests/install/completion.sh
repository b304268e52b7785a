#!/bin/bash
# Usage: completion.sh SCRIPT PROGRAM
# The completion still understands the command's help.
# shellcheck source=packaging/completion.sh
. "$1"
program=$2
status=0

# offers EXPECTED WORD...: the last word is the one being typed.
offers() {
    COMP_WORDS=("$program" "${@:2}")
    COMP_CWORD=$(($# - 1))
    _joulebound "$program" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
    if [[ ${COMPREPLY[*]} != "$1" ]]; then
        echo "joulebound ${*:2}: offered \"${COMPREPLY[*]}\", not \"$1\""
        status=1
    fi
}

offers plan pl
offers --energy plan graph.json --ene
offers --output convert --out
offers 'list large-delays' plan --algorithm l
offers 'auto cpufreq emulate off' run --dvfs ''
offers emulate run --dvfs = e
offers 'json dot' convert --to ''
offers hi3660-a73 plan --machine hi36
offers '' plan --energy ''
offers '' plan gra
exit "$status"
