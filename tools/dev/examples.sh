#!/usr/bin/env bash
# record traces/examples/ again, and rewrite stale output in every page, or in FILE...
# needs: build test
scons -Q -s
(cd traces/examples && "$TOP/build/bin/cset" record.cset >/dev/null)
cd "$CALLER" || exit
exec "$PYTHON" "$TOP/tools/examples.py" "$@"
