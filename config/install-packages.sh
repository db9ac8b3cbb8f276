#!/bin/sh
# Installs the missing packages of the named groups in packages.txt, and says which.
set -eu

list="$(dirname "$0")/packages.txt"

is_present() {
    # Node.js often comes from outside the distribution, and then conflicts with its npm.
    case "$1" in
    nodejs) command -v node >/dev/null && return 0 ;;
    npm) command -v npm >/dev/null && return 0 ;;
    esac
    dpkg-query -W -f '${Status}\n' "$1" 2>/dev/null | grep -q 'ok installed'
}

wanted=$(for group in "$@"; do sed -n "s/^$group: //p" "$list"; done | tr ' ' '\n' | sort -u)

if ! command -v apt-get >/dev/null; then
    echo "This is not Debian or Ubuntu. Install the equivalents of the groups '$*' in $list." >&2
    exit 0
fi

set --
for package in $wanted; do
    is_present "$package" || set -- "$@" "$package"
done
[ $# -gt 0 ] || exit 0

echo "Installing missing packages: $*" >&2
as_root=
if [ "$(id -u)" -ne 0 ]; then
    if ! command -v sudo >/dev/null; then
        echo "That needs root. As root, run: apt-get install $*" >&2
        exit 1
    fi
    as_root=sudo
fi
$as_root apt-get update -qq
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@"
