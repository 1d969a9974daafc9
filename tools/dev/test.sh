#!/usr/bin/env bash
# run every test, optimized and under sanitizers (--mode MODE for one; WORD... for some)
# needs: build test
export WERROR=${WERROR:-1}
exec "$PYTHON" tools/run_tests.py "$@"
