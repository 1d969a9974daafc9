#!/usr/bin/env bash
# install from the package and from a fresh clone of the last commit, and use each elsewhere
# needs: build test package clone
scons -Q -s
CSET_TEST_CLONE=1 exec "$PYTHON" -m pytest -q tests/cli/test_install.py
