#!/usr/bin/env bash
# verify every algorithm at larger bounds, and measure the lines of algos/ that this reaches
# needs: build coverage
scons -Q -s MODE=coverage build/coverage/bin/cset
exec "$PYTHON" tools/verify_all.py "$@"
