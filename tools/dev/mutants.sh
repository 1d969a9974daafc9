#!/usr/bin/env bash
# put single faults into the algorithms, and count how many a plain verify catches
# needs: build
scons -Q -s build/bin/cset
exec "$PYTHON" tools/mutants.py "$@"
