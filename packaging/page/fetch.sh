#!/bin/sh
# Usage: fetch.sh FOLDER SOURCE_PACKAGE...
# Unpacks the distribution's sources of those libraries, and the QR reader, in FOLDER. It needs no
# root, and leaves apt's own lists alone. apt checks the distribution's signatures.
set -eu

here=$(cd "$(dirname "$0")" && pwd)
rm -rf "$1"
mkdir -p "$1/apt/lists/partial" "$1/apt/sources"
cd "$1"
shift

if ! command -v apt-get >/dev/null; then
    echo "The recovery page is built from Debian's or Ubuntu's source packages, and apt is not here." >&2
    exit 1
fi

# The system's repositories, asked for sources in place of binaries.
eval "$(apt-config shell list Dir::Etc::sourcelist/f parts Dir::Etc::sourceparts/d)"
for file in "${list:?}" "${parts:?}"*.list "${parts:?}"*.sources; do
    [ ! -f "$file" ] || sed -E '/^deb-src/d; s/^deb[[:space:]]/deb-src /; s/^Types:.*/Types: deb-src/' \
        "$file" >"apt/sources/_${file##*/}"
done
cat >apt/options <<END
Dir::Etc::sourcelist "/dev/null";
Dir::Etc::sourceparts "$PWD/apt/sources";
Dir::State::lists "$PWD/apt/lists";
Dir::Cache::pkgcache "";
Dir::Cache::srcpkgcache "";
#clear APT::Update::Post-Invoke;
#clear APT::Update::Post-Invoke-Success;
END
apt-get -c apt/options update -qq 2>apt/log || cat apt/log >&2

# The newest version that the mirror really has: its index may list more.
fetch() {
    for version in $(apt-cache -c apt/options showsrc --only-source "$1" | sed -n 's/^Version: //p' | sort -urV); do
        if apt-get -c apt/options source -qq --only-source --download-only "$1=$version" >>apt/log 2>&1; then
            dpkg-source --no-check -x "$1_${version#*:}.dsc" "$1" >>apt/log 2>&1 || break
            echo "$1 (= $version)" >>versions
            return
        fi
    done
    cat apt/log >&2
    echo "Cannot fetch the source of $1. Check the network, and that apt's mirror offers sources." >&2
    exit 1
}

for name; do
    fetch "$name"
done
rm -rf apt ./*.dsc ./*.tar.*

cp "$here/package.json" .
npm install --silent --no-package-lock --ignore-scripts --no-audit --no-fund
sha256sum --quiet --check "$here/zxing.sha256"

# What the libraries' own configure steps would write.
mkdir include
sed -E 's/@json_inline@/inline/; s/@json_have_long_long@/1/; s/@json_have_[a-z_]+@/0/' \
    jansson/src/jansson_config.h.in >include/jansson_config.h
sed -E 's/@SODIUM_LIBRARY_MINIMAL_DEF@//; s/@[A-Z_]+@/0/' libsodium/src/libsodium/include/sodium/version.h.in \
    >libsodium/src/libsodium/include/sodium/version.h
touch include/jansson_private_config.h include/libutil.h
