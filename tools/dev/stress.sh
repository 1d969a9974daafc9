#!/usr/bin/env bash
# run `cset stress` optimized, under AddressSanitizer and under ThreadSanitizer
# needs: build
scons -Q -s build/bin/cset thread
scons -Q -s MODE=sanitize build/sanitize/bin/cset
cd "$CALLER" || exit
status=0
for build in build build/sanitize build/thread; do
    echo "== $build/bin/cset" >&2
    "$TOP/$build/bin/cset" stress "$@" || status=$?
done
exit "$status"
