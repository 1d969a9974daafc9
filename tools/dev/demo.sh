#!/usr/bin/env bash
# build, then run the list algorithms and audit each against SP1-SP10
# needs: build
echo "Building build/bin/cset" >&2
scons -Q -s build/bin/cset
exec build/bin/cset compare "$@"
