#!/usr/bin/env bash
# Run a benchmark of bench/ beside its peer: NAME [ARGUMENT...]
# needs: build bench clone

if [ ! -x "bench/${1:-}.py" ]; then
    echo "usage: ./dev bench NAME [ARGUMENT...], where NAME is one of" >&2
    for script in bench/*.py; do
        if [ -x "$script" ]; then echo "  $(basename "$script" .py)" >&2; fi
    done
    exit 2
fi
scons -Q -s
PYTHONPATH=$TOP/tools exec "$PYTHON" "bench/$1.py" "${@:2}"
