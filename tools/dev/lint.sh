#!/usr/bin/env bash
# check the style of every file, or of FILE... (--fix formats C first)
# needs: build test lint
cd "$CALLER" || exit
exec "$PYTHON" "$TOP/tools/lint.py" "$@"
