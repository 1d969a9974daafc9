"""Builds each mode, runs its unit and command-line tests, and adds up the results."""

import argparse
import os
import re
import subprocess
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from xml.etree import ElementTree

FOLDERS = {"release": Path("build"), "sanitize": Path("build/sanitize")}
UNIT_TIMEOUT = 300
FEWER_PAGE_FAULTS = (
    "quarantine_size_mb=8:malloc_context_size=4:allocator_release_to_os_interval_ms=-1"
)
EXTRAS = {"test_manual": "build/tools", "test_stress": "thread"}


def chosen(pattern: str, words: list[str]) -> list[Path]:
    tests = sorted(Path("tests").glob(pattern))
    return [test for test in tests if not words or any(word in str(test) for word in words)]


def run_unit(program: Path) -> Counter[str]:
    started = time.monotonic()
    try:
        done = subprocess.run(
            [program], text=True, errors="replace", capture_output=True, timeout=UNIT_TIMEOUT
        )
    except subprocess.TimeoutExpired:
        print(f"FAILED {program}: still running after {UNIT_TIMEOUT} s", flush=True)
        return Counter(failed=1)
    passed = len(re.findall(r"\[ +OK \]", done.stdout))
    if done.returncode == 0 and passed:
        print(f"ok {program}: {passed} tests, {time.monotonic() - started:.1f} s", flush=True)
        return Counter(passed=passed)
    print(f"FAILED {program}: status {done.returncode}\n{done.stdout}{done.stderr}", flush=True)
    return Counter(passed=passed, failed=max(1, done.stdout.count("[ RUN ") - passed))


def run_pytest(folder: Path, tests: list[Path]) -> Counter[str]:
    report = folder / "pytest.xml"
    report.unlink(missing_ok=True)
    # A file stays with one worker, so that its costly fixtures are made once.
    workers = ["--numprocesses=auto", "--dist=loadfile"]
    options = ["-q", *workers, "--durations=5", f"--junit-xml={report}"]
    command = [sys.executable, "-m", "pytest", *options, f"--build={folder}", *map(str, tests)]
    status = subprocess.run(command).returncode
    suite = ElementTree.parse(report).find("testsuite") if report.exists() else None
    if suite is None:
        return Counter(failed=1)
    total, failures, errors, skipped = (
        int(suite.attrib[name]) for name in ("tests", "failures", "errors", "skipped")
    )
    failed = failures + errors
    return Counter(passed=total - failed - skipped, failed=failed or int(status != 0))


def extra_targets(mode: str, words: list[str]) -> list[str]:
    """The programs that single test files need."""
    tests = {test.stem for test in chosen("cli/test_*.py", words)}
    return [target for test, target in EXTRAS.items() if mode == "release" and test in tests]


def run_mode(mode: str, words: list[str]) -> Counter[str]:
    folder = FOLDERS[mode]
    units = [folder / "tests" / test.stem for test in chosen("unit/test_*.c", words)]
    print(f"== {mode}: building", flush=True)
    targets = map(str, [folder / "bin", *extra_targets(mode, words), *units])
    if subprocess.run(["scons", "-Q", "-s", f"MODE={mode}", *targets]).returncode:
        return Counter(failed=1)
    print(f"== {mode}: testing", flush=True)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results: Counter[str] = sum(pool.map(run_unit, units), Counter())
    if scripts := chosen("cli/test_*.py", words):
        results += run_pytest(folder, scripts)
    return results


def main() -> int:
    parser = argparse.ArgumentParser(prog="./dev test", description=__doc__)
    parser.add_argument("--mode", choices=FOLDERS, action="append", help="only this build")
    parser.add_argument("words", nargs="*", metavar="WORD", help="only files whose path has one")
    options = parser.parse_args()
    os.environ.setdefault("ASAN_OPTIONS", FEWER_PAGE_FAULTS)
    if not chosen("*/test_*", options.words):
        parser.error(f"no test file's path has {' or '.join(options.words)}")
    results: Counter[str] = Counter()
    for mode in options.mode or FOLDERS:
        results += run_mode(mode, options.words)
    print(f"{results['passed']} passed, {results['failed']} failed")
    return 1 if results["failed"] else 0


if __name__ == "__main__":
    sys.exit(main())
