#!/bin/sh
# Usage: assemble.sh SOURCES MODULE.wasm STYLE.css TEMPLATE.html SCRIPT.js...
# Prints the recovery page. SOURCES is the folder of fetch.sh. The same inputs give the same bytes.
set -eu

sources=$1 module=$2 style=$3 template=$4
shift 4
zxing=$sources/node_modules/zxing-wasm

# Every part ends in a line feed, and follows the one after its opening tag.
script() {
    cat "$zxing/dist/iife/reader/index.js"
    printf '\n;(() => {\n"use strict"\n'
    cat "$@"
    printf '})()\n'
}

hash_of() {
    { echo && cat; } | openssl dgst -sha256 -binary | base64
}

notice() {
    printf '\n======== %s ========\n\n' "$1"
    cat "$2"
}

licences() {
    notice 'latinkey, and zxing-cpp (copyright the ZXing authors)' LICENSE
    notice zxing-wasm "$zxing/LICENSE"
    notice 'Also in the QR reader' packaging/page/zxing-notices.txt
    notice wasi-libc /usr/share/doc/wasi-libc/copyright
    while read -r name version; do
        notice "$name $version" "$sources/$name/debian/copyright"
    done <"$sources/versions"
}

if script "$@" | grep -qi '</script\|<!--'; then
    echo 'A script of the recovery page holds text that would end its element.' >&2
    exit 1
fi

sed "s|@SCRIPT_HASH@|$(script "$@" | hash_of)|; s|@STYLE_HASH@|$(hash_of <"$style")|" "$template" |
    while IFS= read -r line; do
        case $line in
        @STYLE@) cat "$style" ;;
        @SCRIPT@) script "$@" ;;
        @LIBRARY@) base64 "$module" ;;
        @READER@) base64 "$zxing/dist/reader/zxing_reader.wasm" ;;
        @LICENCES@) licences | sed 's/&/\&amp;/g; s/</\&lt;/g' ;;
        *) printf '%s\n' "$line" ;;
        esac
    done
