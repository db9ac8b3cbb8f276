#!/bin/sh
# Usage: compile.sh FOLDER 'FILE.c...' CLANG FLAG...
# Compiles each file to FOLDER/NAME.o. Clang takes longer to start than to compile one of them, and
# its driver would start it for each. So this asks the driver for its command, and runs that once.
set -eu

folder=$1 files=$2
shift 2
rm -rf "$folder"
mkdir -p "$folder"
for file in $files; do
    echo "#include \"$file\"" >"$folder/$(echo "$file" | tr / -)"
done

command=$("$@" -c -x c /dev/null -o /dev/null -### 2>&1 | grep '"-cc1"' |
    sed 's| "-o" "/dev/null"||; s| "/dev/null"$||; s| "-disable-free"||')
[ -n "$command" ] || { echo "$1 is not a clang that can build WebAssembly. Run \`make page\`." >&2; exit 1; }
eval "$command"' "$folder"/*.c'
