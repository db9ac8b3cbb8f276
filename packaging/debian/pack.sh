#!/bin/sh
# Usage: pack.sh FOLDER VERSION STATICALLY_LINKED_PACKAGE...
# Makes a package, beside FOLDER, of what `make deb` has installed in FOLDER/debian/tmp.
set -eu
umask 022

here=$(cd "$(dirname "$0")" && pwd)
version=$2
root=debian/tmp
doc=$root/usr/share/doc/latinkey
: "${SOURCE_DATE_EPOCH:=$(git -C "$here" log -1 --format=%ct 2>/dev/null || date +%s)}"
export SOURCE_DATE_EPOCH
cd "$1"
shift 2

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
(cd $root && find usr -type f -print0 | LC_ALL=C sort -z | xargs -0 md5sum >DEBIAN/md5sums)

static=$(dpkg-query -W -f '${source:Package} (= ${source:Version}), ' "$@")
# The client uses the options of the libcurl that it was compiled against.
curl=$(dpkg-query -W -f '${source:Upstream-Version}' libcurl4-openssl-dev)

dpkg-shlibdeps $root/usr/bin/latinkey $root/usr/bin/latinkeyd
dpkg-gencontrol -Vstatic:Sources="$static" -Vcurl:Version="$curl"
package=$(cd .. && pwd)/latinkey_${version}_$(dpkg --print-architecture).deb
dpkg-deb --root-owner-group -Zxz -z2 --build $root "$package"
