#!/usr/bin/env bash
# check that this build behaves as an earlier one: [COMMIT | --against DIR] [--only WORD...]
# needs: build clone
scons -Q -s
cd "$CALLER" || exit
exec "$PYTHON" "$TOP/tools/compare_release.py" "$@"
