"""`./dev verify [ALG...]`: long searches of the algorithms, as the table of docs/algorithms.md.

It exits 1 if a correct algorithm fails or is left without an answer, if a broken one passes, or if
the searches of all of them together leave too much of algos/ unreached.
"""

import functools
import json
import resource
import subprocess
import sys
from pathlib import Path
from typing import Any

BUILD = Path("build/coverage")
LEAST_COVERAGE = 95
EXHAUSTIVE = [(2, 1, 3), (2, 2, 3), (3, 1, 3)]
# Enough keys for double rotations, relocations, overflow buckets and every level of a skip list.
RANDOM = [((4, 8, 12), 5000), ((4, 6, 4), 5000)]
TALLEST = 4
# Each scheme beside an algorithm that it suits, and whether the pair is safe.
SCHEMES = [
    ("harris", "epoch", True),
    ("harris", "refcount", True),
    ("michael", "hazard", True),
    ("harris", "immediate", False),
]
FAILED = 1
FAILURES = {"linearizability", "memory-safety", "deadlock-freedom", "livelock-freedom"}
FAILURES |= {"mutual-exclusion"}
FOR_TWO_THREADS = {"peterson", "peterson-victim-first"}


def cset(*arguments: object) -> tuple[int, Any]:
    command = [str(BUILD / "bin/cset"), *map(str, arguments), "--json", "-"]
    done = subprocess.run(command, capture_output=True, text=True)
    if not done.stdout:
        sys.exit(f"{' '.join(command)} exited {done.returncode}\n{done.stderr}")
    return done.returncode, json.loads(done.stdout)["algorithms"]


@functools.cache
def specs() -> dict[str, str]:
    return {each["name"]: each.get("spec", "set") for each in cset("algorithms")[1]}


def verify(name: str, bounds: tuple[int, int, int], *more: object) -> tuple[int, Any]:
    threads, operations, keys = bounds
    threads = min(threads, 2) if name in FOR_TWO_THREADS else threads
    flags = ["--threads", threads, "--ops", operations, *more]
    flags += ["--keys", keys] if specs()[name] == "set" else []
    status, (row,) = cset("verify", name, "--check", "linearizability", *flags)
    return status, row


def trouble(row: Any) -> str:
    found = {name: finding["verdict"] for name, finding in row["properties"].items()}
    return ", ".join(f"{name} {verdict}" for name, verdict in found.items() if verdict != "held")


def print_row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def seconds_spent() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def check_by_default(name: str) -> str:
    """What is wrong with a plain `verify`, if anything. SP and most of progress are findings."""
    status, (row,) = cset("verify", name)
    faults = [f"exit {status}"] if status else []
    for key, finding in row["properties"].items():
        is_open = finding["verdict"] == "unknown" and not key.startswith("wait-free")
        if is_open or (finding["verdict"] == "violated" and key in FAILURES):
            faults.append(f"{key} {finding['verdict']}")
    return ", ".join(faults)


def check_correct(name: str, structure: str) -> bool:
    began = seconds_spent()
    heights = ["--tallest", TALLEST] if structure == "skiplist" else []
    searched = [verify(name, bounds)[1] for bounds in EXHAUSTIVE]
    samples = [] if structure == "object" else RANDOM  # judging a run of theirs takes a search
    sampled = [verify(name, bounds, "--random", runs, *heights) for bounds, runs in samples]
    cells = [trouble(row) or f"{row['exploration']['states']:,}" for row in searched]
    cells += [trouble(row) if status else "passed" for status, row in sampled] or ["", ""]
    spent = seconds_spent() - began
    faults = check_by_default(name)
    print_row(f"`{name}`", *cells, f"{spent:.0f}", faults or "passed")
    return not (faults or any(map(trouble, searched)) or any(status for status, _ in sampled))


def check_broken(name: str) -> bool:
    checks = ["--check", "livelock-freedom", "--first"]
    for bounds in [*EXHAUSTIVE, (3, 2, 3)]:
        status, row = verify(name, bounds, *checks)
        if status == FAILED:
            broken = [key for key, found in row["properties"].items() if "witness" in found]
            print_row(f"`{name}`", label(bounds), ", ".join(broken))
            return True
    print_row(f"`{name}`", "NOT CAUGHT", "")
    return False


def check_scheme(name: str, scheme: str, safe: bool) -> bool:
    bounds, runs = RANDOM[1]
    searched = verify(name, EXHAUSTIVE[0], "--reclaim", scheme)
    sampled = verify(name, bounds, "--reclaim", scheme, "--random", runs)
    print_row(f"`{name}`", scheme, trouble(searched[1]) or "passed")
    return searched[0] == sampled[0] == (0 if safe else FAILED)


def label(bounds: tuple[int, int, int]) -> str:
    return "×".join(map(str, bounds))


def print_headings(*headings: str) -> None:
    print()
    print_row(*headings)
    print("|---" * len(headings) + "|")


def check_coverage() -> bool:
    command = ["gcovr", "--filter", "algos/", "--exclude", "algos/cset/", "--json-summary", "-"]
    summary = json.loads(subprocess.check_output([*command, str(BUILD / "obj/algos")]))
    print(f"\nLines of algos/ reached: {summary['line_covered']:,} of {summary['line_total']:,}")
    for file in summary["files"]:
        if file["line_covered"] < file["line_total"]:
            print(f"  {file['filename']}: {file['line_covered']} of {file['line_total']}")
    percent = float(summary["line_percent"])
    print(f"Line coverage: {percent:.1f}% (must be above {LEAST_COVERAGE}%)")
    return percent > LEAST_COVERAGE


def main(wanted: list[str]) -> int:
    listed = cset("algorithms")[1]
    unknown = set(wanted) - {each["name"] for each in listed}
    if unknown:
        sys.exit(f"./dev verify: `cset algorithms` does not list {', '.join(sorted(unknown))}")
    chosen = [each for each in listed if not wanted or each["name"] in wanted]
    for counts in BUILD.rglob("*.gcda"):
        counts.unlink()

    samples = [f"{runs:,} random at {label(bounds)}" for bounds, runs in RANDOM]
    searches = [f"States at {label(each)}" for each in EXHAUSTIVE]
    print_headings("Algorithm", *searches, *samples, "CPU s", "All default checks")
    fine = [check_correct(each["name"], each["structure"]) for each in chosen if each["correct"]]
    print_headings("Broken on purpose", "Caught at", "Violates")
    fine += [check_broken(each["name"]) for each in chosen if not each["correct"]]
    if not wanted:
        print_headings("Algorithm", "Reclamation", f"At {label(EXHAUSTIVE[0])}")
        fine += [check_scheme(*pair) for pair in SCHEMES]
        fine.append(check_coverage())
    return 0 if all(fine) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
