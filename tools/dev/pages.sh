#!/usr/bin/env bash
# lay out every step of every witness's page in Chromium, and look for overlap and clipping
# needs: build test
scons -Q -s build/bin
exec "$PYTHON" tools/page_check.py "$@"
