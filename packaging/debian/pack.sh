#!/bin/sh
# Usage: pack.sh FOLDER VERSION PAGE_SOURCES STATICALLY_LINKED_PACKAGE...
# Makes three packages, beside FOLDER, of what `make deb` has installed in FOLDER/debian/tmp.
# PAGE_SOURCES is a file that lists the source packages in the recovery page.
set -eu
umask 022

here=$(cd "$(dirname "$0")" && pwd)
version=$2
page_sources=$3
root=debian/tmp
doc=$root/usr/share/doc/latinkey
: "${SOURCE_DATE_EPOCH:=$(git -C "$here" log -1 --format=%ct 2>/dev/null || date +%s)}"
export SOURCE_DATE_EPOCH
cd "$1"
shift 3

cp "$here/control" debian/
cat >debian/changelog <<END
latinkey ($version) unstable; urgency=medium

  * Release $version.

 -- $(sed -n 's/^Maintainer: //p' debian/control)  $(date -uRd "@$SOURCE_DATE_EPOCH")
END

strip --remove-section=.comment --remove-section=.note $root/usr/bin/*
gzip -9n $root/usr/share/man/man*/*
gzip -9n <debian/changelog >$doc/changelog.gz
rm $doc/LICENSE # Debian keeps one copy, to which `copyright` points
install -m 644 "$here/copyright" $doc/
install -D -m 644 $doc/config/latinkeyd.conf $root/etc/latinkey/latinkeyd.conf
install -D -m 644 "$here/lintian-overrides" $root/usr/share/lintian/overrides/latinkey
install -D -m 755 -t $root/DEBIAN "$here/postinst" "$here/prerm" "$here/postrm"
echo /etc/latinkey/latinkeyd.conf >$root/DEBIAN/conffiles

libdir=$(cd $root && dirname usr/lib/*/liblatinkey.a)
strip --strip-unneeded --remove-section=.comment --remove-section=.note "$root/$libdir"/liblatinkey.so.*.*.*
strip --strip-debug --remove-section=.comment --enable-deterministic-archives "$root/$libdir/liblatinkey.a"

# split_off PACKAGE PATTERN...: moves those files of the installation into a package of their own.
split_off() {
    name=$1
    shift
    install -D -m 644 -t "debian/$name/usr/share/doc/$name" $doc/copyright $doc/changelog.gz
    mkdir "debian/$name/DEBIAN"
    for pattern; do
        for file in $root/$pattern; do
            place=debian/$name/$(dirname "${file#"$root"/}")
            mkdir -p "$place" && mv "$file" "$place"
        done
    done
}

split_off liblatinkey1 "$libdir/liblatinkey.so.*"
split_off liblatinkey-dev "$libdir/*" usr/include usr/share/man/man3
rmdir "$root/$libdir"
echo "liblatinkey 1 liblatinkey1 (>= $version)" >debian/liblatinkey1/DEBIAN/shlibs
echo 'activate-noawait ldconfig' >debian/liblatinkey1/DEBIAN/triggers

static=$(dpkg-query -W -f '${source:Package} (= ${source:Version})\n' "$@" | sort -u - "$page_sources" | tr '\n' ,)
# The client uses the options of the libcurl that it was compiled against.
curl=$(dpkg-query -W -f '${source:Upstream-Version}' libcurl4-openssl-dev)

# pack PACKAGE FOLDER LINKED_FILE...
pack() {
    name=$1
    folder=$2
    shift 2
    (cd "$folder" && find usr -type f -print0 | LC_ALL=C sort -z | xargs -0 md5sum >DEBIAN/md5sums)
    [ $# = 0 ] || dpkg-shlibdeps "-Tdebian/$name.substvars" "$@"
    dpkg-gencontrol "-p$name" "-P$folder" "-Tdebian/$name.substvars" -Vstatic:Sources="$static" \
        -Vcurl:Version="$curl"
    dpkg-deb --root-owner-group -Zxz -z2 --build "$folder" \
        "$(cd .. && pwd)/${name}_${version}_$(dpkg --print-architecture).deb"
}

pack latinkey $root $root/usr/bin/latinkey $root/usr/bin/latinkeyd
pack liblatinkey1 debian/liblatinkey1 "debian/liblatinkey1/$libdir"/liblatinkey.so.*.*.*
pack liblatinkey-dev debian/liblatinkey-dev
