#!/usr/bin/env bash
# grade every right and wrong answer to the coding labs that the tests know
# needs: build
scons -Q -s build/bin
EVERY_ANSWER=1 exec "$PYTHON" -m pytest -q tests/cli/test_lab_answers.py "$@"
