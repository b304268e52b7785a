#!/bin/sh
# Usage: exports.sh LIBRARY SOURCE_FOLDER
# The shared library, its version script and the API page have the functions that the headers
# declare, and no others.
set -eu

headers=$2/include/joulebound
declared=$(sed -n 's/^JB_API [^(]*[ *]\(jb_[a-z0-9_]*\)(.*/\1/p' "$headers"/*.h | sort)
status=0

# compare PLACE NAMES
compare() {
    names=$(echo "$2" | sort -u)
    if [ -z "$names" ] || [ "$names" != "$declared" ]; then
        echo "In the headers or in $1, but not both:"
        printf '%s\n%s\n' "$names" "$declared" | sort | uniq -u
        status=1
    fi
}

compare "the library" "$(nm -D --defined-only "$1" | awk '$2 != "A" { sub(/@.*/, ""); print $3 }')"
compare joulebound.map "$(grep -o 'jb_[a-z0-9_]*' "$2/joulebound.map")"
compare docs/api.md "$(grep '^|' "$2/docs/api.md" | cut -d '|' -f 2 | grep -o 'jb_[a-z0-9_]*')"
exit "$status"
