#!/usr/bin/env bash
# build with gcc and clang, and run the unit tests for AArch64 under qemu (or only: gcc|clang|aarch64)
# needs: build test portability

export WERROR=${WERROR:-1}
sysroot=$TOP/build/aarch64/sysroot
mapfile -t units < <(basename -s .c tests/unit/test_*.c)

# apt keeps its state for arm64 in the build folder, so the system gains no foreign architecture.
fetch_libraries() {
    local work=$TOP/build/aarch64/apt lib=usr/lib/aarch64-linux-gnu
    local apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64
        -o Dir::State::Lists="$work/lists" -o Dir::State::Status=/dev/null -o Dir::Cache="$work"
        -o APT::Sandbox::User="$(id -un)")
    mkdir -p "$work/lists/partial"
    "${apt[@]}" update
    (cd "$work" && "${apt[@]}" download libcjson{1,-dev} libcmocka{0,-dev} libxxhash-dev \
        zlib1g{,-dev} libreadline{8,-dev} libtinfo6 libck-dev libarchive-dev libyaml-{0-2,dev} \
        libncursesw6 libncurses-dev)
    for package in "$work"/*.deb; do dpkg-deb --extract "$package" "$sysroot.part"; done
    ln -sf ../../../lib/aarch64-linux-gnu/libreadline.so.8 "$sysroot.part/$lib/libreadline.so"
    rm -rf "$sysroot"
    mv "$sysroot.part" "$sysroot"
}

check() {
    local out=build/$1 compiler=$2 runner=("${@:3}") unit
    echo "== $1"
    scons -Q -s OUT="$out" CC="$compiler" "$out/bin" tests
    for unit in "${units[@]}"; do
        "${runner[@]}" "$out/tests/$unit" >"$out/log" 2>&1 || { cat "$out/log" && exit 1; }
        echo "ok $unit"
    done
    # The same seed must give the same trace on every machine.
    local examples=$TOP/$out/examples
    mkdir -p "$examples"
    (cd "$examples" && "${runner[@]}" ../bin/cset "$TOP/traces/examples/record.cset" >/dev/null)
    for trace in traces/examples/*.json; do cmp "$trace" "$examples/${trace##*/}"; done
    echo "ok traces/examples, byte for byte"
}

check_aarch64() {
    if [ ! -f "$sysroot/usr/include/curses.h" ]; then fetch_libraries; fi
    local libraries=$sysroot/usr/lib/aarch64-linux-gnu:$sysroot/lib/aarch64-linux-gnu
    CPPFLAGS="-isystem '$sysroot/usr/include'" \
        LDFLAGS="-L'${libraries%:*}' -Wl,-rpath-link,'$libraries'" \
        check aarch64 aarch64-linux-gnu-gcc \
        qemu-aarch64 -L /usr/aarch64-linux-gnu -E LD_LIBRARY_PATH="$libraries"
}

if [ $# = 0 ]; then set -- gcc clang aarch64; fi
for target in "$@"; do
    if [ "$target" = aarch64 ]; then check_aarch64; else check "$target" "$target"; fi
done
