#!/bin/sh
# Usage: fetch-foreign.sh ARCHITECTURE FOLDER PACKAGE...
# Unpacks another architecture's packages in FOLDER. It needs no root, and leaves apt's own lists
# and architectures alone. apt checks the distribution's signatures.
set -eu

architecture=$1
rm -rf "$2"
mkdir -p "$2/apt/lists/partial"
cd "$2/apt"
shift 2

cat >options <<END
#clear APT::Architectures;
#clear APT::Update::Post-Invoke;
#clear APT::Update::Post-Invoke-Success;
APT::Architecture "$architecture";
APT::Architectures { "$architecture"; };
Dir::State::lists "$PWD/lists";
Dir::State::status "/dev/null";
Dir::Cache::pkgcache "";
Dir::Cache::srcpkgcache "";
END

# The newest version that the mirror really has: its index may list more.
fetch() {
    for version in $(apt-cache -c options show "$1" | sed -n 's/^Version: //p' | sort -urV); do
        apt-get -c options download -qq "$1=$version" >>log 2>&1 && return
    done
    cat log >&2
    echo "Cannot fetch $1. Check the network, and that apt's mirror offers $architecture." >&2
    exit 1
}

apt-get -c options update -qq 2>log || cat log >&2
for name; do
    fetch "$name"
done
for package in ./*.deb; do
    dpkg-deb --extract "$package" ..
done
cd ..
rm -r apt
