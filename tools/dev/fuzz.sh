#!/usr/bin/env bash
# fuzz each parser of tests/fuzz/, or NAME..., for ten minutes (--seconds N for another time)
# needs: build fuzz

seconds=600
if [ "${1:-}" = --seconds ]; then
    seconds=${2:?--seconds needs a number}
    shift 2
fi
names=("$@")
if [ $# = 0 ]; then mapfile -t names < <(basename -s .c tests/fuzz/*.c); fi

for name in "${names[@]}"; do
    if [ ! -f "tests/fuzz/$name.c" ]; then
        echo "./dev fuzz: there is no tests/fuzz/$name.c" >&2
        exit 2
    fi
    scons -Q -s MODE=fuzz "build/fuzz/fuzzers/$name"
    work=$TOP/build/fuzz/work/$name
    mkdir -p "$work/corpus"
    options=(-max_total_time="$seconds" -max_len=4096 -timeout=10 -print_final_stats=1)
    if [ -f "tests/fuzz/$name.dict" ]; then options+=(-dict="$TOP/tests/fuzz/$name.dict"); fi
    seeds=()
    if [ -d "tests/fuzz/$name" ]; then seeds=("$TOP/tests/fuzz/$name"); fi
    echo "== $name, for $seconds s; the log is $work/log"
    if ! (cd "$work" && "../../fuzzers/$name" "${options[@]}" corpus "${seeds[@]}" >log 2>&1); then
        grep -v '^#[0-9]' "$work/log" | tail -n 60
        echo "Mend it, then keep the input, which is in $work, in tests/fuzz/$name/." >&2
        exit 1
    fi
    grep -E '^(#[0-9]+.DONE|Done)' "$work/log"
done
