#!/bin/sh
# embed.sh NAME FILE...: prints C that holds the files, joined, as the string NAME.
set -eu
name=$1
shift
bytes=$(od -An -v -tu1 "$@")
echo "const unsigned char ${name}[] = {"
echo "$bytes" | sed 's/[0-9][0-9]*/&,/g'
echo "0};"
