"""Runs each linter on the files of its kind, in parallel."""

import argparse
import os
import re
import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

TOP = Path(__file__).resolve().parents[1]
INCLUDES = ["-I.", "-Ialgos", "-Itraces/recorder"]
C_FLAGS = ["-std=c11", "-D_GNU_SOURCE", *INCLUDES, "-Wall", "-Wextra", "-Wshadow"]
# Nearly all of the analyzer's findings come early, and nearly all of its time late.
ANALYZER_BUDGET = ["-Xclang", "-analyzer-config", "-Xclang", "max-nodes=6000"]
SCRIPTS = {"dev": ".sh", ".ci/run": ".sh", "SConstruct": ".py"}
NOT_SOURCE = {"build", ".git", "__pycache__", "node_modules"}
STORED_BY_USERS = TOP / "tests/release"  # never edited
# The real-thread half of cset.h is macros, so it is seen only through algorithms. These use each
# build and each kind of lock.
NATIVE_SAMPLES = [
    ("algos/list/michael.c", "PLAIN"),
    ("algos/list/michael.c", "HAZARD"),
    ("algos/list/michael.c", "COUNTED"),
    ("algos/list/lazy.c", "PLAIN"),
    ("algos/list/glock.c", "PLAIN"),
    ("algos/hash/tbb-hash.c", "PLAIN"),
    ("algos/skiplist/optik-skiplist.c", "PLAIN"),
]
NOISE = re.compile(r"^\d+ (warning|error)s? .*generated\.\n", re.MULTILINE)
# Debian's eslint finds its modules there, also when another Node.js runs it.
ENVIRONMENT = {**os.environ, "NODE_PATH": "/usr/share/nodejs:/usr/lib/nodejs"}


def files_at(path: Path) -> Iterator[str]:
    if path.is_dir():
        for child in sorted(path.iterdir()):
            if child.name not in NOT_SOURCE and child != STORED_BY_USERS:
                yield from files_at(child)
    else:
        yield os.path.relpath(path, TOP)


def of_kind(files: list[str], *suffixes: str) -> list[str]:
    return [name for name in files if SCRIPTS.get(name, Path(name).suffix) in suffixes]


def llvm_flags() -> list[str]:
    headers = subprocess.check_output(["llvm-config", "--includedir"], text=True).strip()
    return ["-isystem", headers, '-DLLVM_PROGRAMS=""']


def tidy(name: str, *flags: str) -> list[str]:
    flags = (*flags, *llvm_flags()) if name.startswith("frontend/plain_c/llvm/") else flags
    return ["clang-tidy", "--quiet", name, "--", *C_FLAGS, *flags, *ANALYZER_BUDGET]


def commands(files: list[str]) -> Iterator[list[str]]:
    python = of_kind(files, ".py")
    typed = [name for name in python if name.endswith(".py") and not name.startswith("tests/")]
    batches = [
        (["mypy", "--no-error-summary"], typed),
        (["flake8"], python),
        (["eslint", "--max-warnings=0", "--format=unix"], of_kind(files, ".js")),
        (["shellcheck", "--external-sources"], of_kind(files, ".sh", ".bash")),
        (["mandoc", "-T", "lint"], of_kind(files, ".1", ".3", ".5", ".7")),
        # No build or test compiles the benchmarks' C++ peer, so nothing else would notice.
        (["c++", "-std=c++17", "-fsyntax-only"], of_kind(files, ".cpp")),
        (["clang-format", "--dry-run", "--Werror"], of_kind(files, ".c", ".h", ".cpp")),
    ]
    yield from (tool + names for tool, names in batches if names)
    for name in of_kind(files, ".c"):
        yield tidy(name)
    for name, build in NATIVE_SAMPLES:
        if name in files or "algos/cset/native.h" in files:
            yield tidy(name, "-DCSET_NATIVE", f"-DCSET_BUILD=CSET_{build}_BUILD")


def passes(command: list[str]) -> bool:
    done = subprocess.run(
        command, cwd=TOP, env=ENVIRONMENT, text=True, errors="replace", capture_output=True
    )
    if done.returncode:
        print(f"{command[0]}:\n{done.stdout}{NOISE.sub('', done.stderr)}", flush=True)
    return done.returncode == 0


def main() -> int:
    parser = argparse.ArgumentParser(prog="./dev lint", description=__doc__)
    parser.add_argument("--fix", action="store_true", help="format the C files first")
    parser.add_argument("paths", nargs="*", type=Path, default=[TOP], metavar="FILE")
    options = parser.parse_args()
    for path in options.paths:
        if not path.exists():
            parser.error(f"{path}: no such file or folder")
    files = [name for path in options.paths for name in files_at(path.resolve())]
    if options.fix and (sources := of_kind(files, ".c", ".h", ".cpp")):
        passes(["clang-format", "-i", *sources])
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = list(pool.map(passes, commands(files)))
    print(f"lint: {results.count(True)} checks clean, {results.count(False)} with findings")
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
