#!/usr/bin/env bash
# rewrite stale output in the examples of every page, or of FILE...
# needs: build test
scons -Q -s
cd "$CALLER" || exit
exec "$PYTHON" "$TOP/tools/examples.py" "$@"
