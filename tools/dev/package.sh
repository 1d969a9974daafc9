#!/usr/bin/env bash
# build a Debian package, in build/ or in FOLDER
# needs: build package

folder=$(cd "$CALLER" && realpath -m "${1:-$TOP/build}")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
umask 022
stage=$work/debian/cset

scons -Q -s install PREFIX=/usr DESTDIR="$stage" >/dev/null
strip --strip-unneeded "$stage"/usr/bin/*
gzip -9n "$stage"/usr/share/man/*/*
cd "$work" || exit
touch debian/control # dpkg-shlibdeps wants one
libraries=$(dpkg-shlibdeps -O "$stage"/usr/bin/{cset,cset-audit} 2>/dev/null)
# Only plain C needs LLVM, and that clang brings the library that cset-llvm was linked with.
clang=$("$stage"/usr/bin/cset-llvm --clang | sed -n 1p)

cd "$stage" || exit
size=$(du -sk . | cut -f 1)
mkdir DEBIAN
find usr -type f -print0 | sort -z | xargs -0 md5sum >DEBIAN/md5sums
cat >DEBIAN/control <<END
Package: cset
Version: $(usr/bin/cset --version | cut -d ' ' -f 2)
Architecture: $(dpkg --print-architecture)
Maintainer: ${DEBFULLNAME:-The cset project} <${DEBEMAIL:-root@localhost}>
Installed-Size: $size
Depends: ${libraries#shlibs:Depends=}, libarchive13
Recommends: gcc | clang, $clang, libc6-dev
Suggests: graphviz
Section: education
Priority: optional
Description: step through, audit and verify concurrent sets
 cset runs C algorithms in a deterministic simulator, and judges them on
 linearizability and on the ten sequential proximity properties. cset-audit
 judges traces from any recorder, and Jepsen histories. A C compiler is needed
 only for algorithms of your own.
END
mkdir -p "$folder"
dpkg-deb --root-owner-group -Zgzip --build . "$folder"
