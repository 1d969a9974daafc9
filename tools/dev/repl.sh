#!/usr/bin/env bash
# build, then start the REPL (or give cset the arguments)
# needs: build
scons -Q -s >&2
cd "$CALLER" || exit
exec "$TOP/build/bin/cset" "$@"
