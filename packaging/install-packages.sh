#!/bin/sh
# Usage: install-packages.sh GROUP...
# Installs the missing packages of those groups in packages.txt, and says which.
set -euf

list="$(dirname "$0")/packages.txt"

is_present() {
    # These often come from outside the distribution, and then conflict with its packages.
    case "$1" in
    nodejs) command -v node >/dev/null && return 0 ;;
    npm) command -v npm >/dev/null && return 0 ;;
    docker-compose) docker compose version >/dev/null 2>&1 && return 0 ;;
    esac
    dpkg-query -W -f '${Status}\n' "$1" 2>/dev/null | grep -q 'ok installed'
}

# A virtual package has no candidate. Ubuntu's chromium is one, and would install a snap.
is_offered() {
    LC_ALL=C apt-cache -o APT::Cmd::Pattern-Only=true policy "$1" | grep -q '^  Candidate: [0-9]'
}

# first_that TEST ENTRY prints the first of the entry's names that passes TEST.
first_that() {
    for name in $(echo "$2" | tr '|?' '  '); do
        "$1" "$name" && echo "$name" && return 0
    done
    return 1
}

is_optional() {
    [ "$1" != "${1%\?}" ]
}

skip() {
    echo "Skipping ${1%\?}, which is optional and which this distribution does not offer." >&2
}

as_root() {
    if [ "$(id -u)" -eq 0 ]; then
        "$@"
    elif command -v sudo >/dev/null; then
        sudo "$@"
    else
        echo "Missing packages:$missing" >&2
        echo "Installing them needs root. As root, run: $0 $groups" >&2
        exit 1
    fi
}

groups=$*
for group in "${@:-}"; do
    if ! grep -q "^$group: " "$list"; then
        echo "$list has no group '$group'." >&2
        exit 2
    fi
done

if ! command -v apt-get >/dev/null; then
    echo "This is not Debian or Ubuntu. Install the equivalents of the groups '$*' in $list." >&2
    exit 0
fi

wanted=$(for group in "$@"; do sed -n "s/^$group: //p" "$list"; done | tr ' ' '\n' | sort -u)
missing=
for entry in $wanted; do
    first_that is_present "$entry" >/dev/null && continue
    # If apt's lists already tell, a package that can never be had does not ask for root each time.
    if is_optional "$entry" && apt-cache policy | grep -q ' Packages$' &&
        ! first_that is_offered "$entry" >/dev/null; then
        skip "$entry"
    else
        missing="$missing $entry"
    fi
done
[ -n "$missing" ] || exit 0

echo "Some packages are missing; updating apt's lists." >&2
as_root apt-get update -qq || echo "That failed; going on with the lists that apt has." >&2

set --
for entry in $missing; do
    if package=$(first_that is_offered "$entry"); then
        set -- "$@" "$package"
    elif is_optional "$entry"; then
        skip "$entry"
    else
        echo "apt does not offer $entry. Check its sources; Ubuntu needs 'universe'." >&2
        exit 1
    fi
done
[ $# -gt 0 ] || exit 0

echo "Installing missing packages: $*" >&2
as_root env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends --no-remove "$@"
