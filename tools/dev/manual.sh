#!/usr/bin/env bash
# rewrite the COMMANDS section of man/cset.1 from the command table
# needs: build
scons -Q -s build/tools/manual
build/tools/manual <man/cset.1 >build/cset.1
cp build/cset.1 man/cset.1
