#!/bin/sh
# build.sh ROOT VERSION FOLDER: packs what `make install` put in ROOT as a .deb in FOLDER.
set -eu
root=$(cd "$1" && pwd)
version=$2
here=$(dirname "$0")
docs=$root/usr/share/doc/ccbf
umask 022

strip --remove-section=.comment "$root/usr/bin/ccbf"
gzip -9n "$root/usr/share/man/man1/ccbf.1"
{ cat "$here/copyright"; sed -e 1,4d -e 's/^$/./' -e 's/^/ /' "$docs/LICENSE.generated"; } >"$docs/copyright"
rm "$docs/LICENSE" "$docs/LICENSE.generated"

# The entry is dated by the last commit, and not by the clock.
date=${SOURCE_DATE_EPOCH:-$(git log -1 --format=%ct 2>/dev/null || date -r "$here/control" +%s)}
printf 'ccbf (%s) unstable; urgency=medium\n\n  * Release %s.\n\n -- %s  %s\n' "$version" "$version" \
    "$(sed -n 's/^Maintainer: //p' "$here/control")" "$(date -uR -d "@$date")" |
    gzip -9n >"$docs/changelog.gz"

# dpkg-shlibdeps works only beside a debian/control, which may be empty.
mkdir "$root/debian" "$root/DEBIAN"
: >"$root/debian/control"
libraries=$(cd "$root" && dpkg-shlibdeps -O "$root/usr/bin/ccbf")
rm -r "$root/debian"

architecture=$(dpkg --print-architecture)
sed -e "s/@VERSION@/$version/" -e "s/@ARCHITECTURE@/$architecture/" \
    -e "s/@SIZE@/$(du -sk "$root/usr" | cut -f1)/" -e "s/@LIBRARIES@/${libraries#*=}/" \
    "$here/control" >"$root/DEBIAN/control"
(cd "$root" && find usr -type f -print0 | LC_ALL=C sort -z | xargs -0 md5sum >DEBIAN/md5sums)
chmod 755 "$root"
dpkg-deb --root-owner-group --build "$root" "$3/ccbf_${version}_$architecture.deb"
