#!/bin/sh
# Usage: exports.sh LIBRARY HEADER_FOLDER
# The shared library exports the functions that the headers declare, and nothing else.
set -eu

exported=$(nm -D --defined-only "$1" | awk '$2 != "A" { sub(/@.*/, "", $3); print $3 }' | sort)
declared=$(sed -n 's/^JB_API [^(]*[ *]\(jb_[a-z0-9_]*\)(.*/\1/p' "$2"/*.h | sort)
if [ -z "$exported" ] || [ "$exported" != "$declared" ]; then
    echo "Exported or declared, but not both:"
    printf '%s\n%s\n' "$exported" "$declared" | sort | uniq -u
    exit 1
fi
