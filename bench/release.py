#!/usr/bin/env python3
"""This build beside an earlier one, on the searches of verify.py and the audits of audit.py."""

import argparse
import os
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from audit import MILLION, record_harris
from earlier_build import add_release_arguments, chosen_release
from measure import PROGRAMS, Cost, measure_once, target
from synthetic import JSON_ENTRY, History, LazyList
from verify import BEYOND_SPIN, COMPARED, name, verify_arguments

TOLERANCE = 1.1

Task = tuple[str, str, tuple[object, ...]]  # a label, a program and its arguments


def searches() -> Iterator[Task]:
    for bounds in *COMPARED, BEYOND_SPIN:
        yield f"verify lazy, {name(bounds)}", "cset", verify_arguments(bounds)


def audits(folder: Path) -> Iterator[Task]:
    def audit(label: str, path: Path) -> Task:
        return f"audit {label}", "cset-audit", ("--json", "-", path)

    yield audit("a million events of harris", record_harris(folder))
    yield audit("short walks on 20,000 nodes", LazyList(20_000, True).save(folder / "a", MILLION))
    history = History(MILLION, 16, 64)
    yield audit("a million operations", history.save_as_trace(folder / "b"))
    yield audit("the same from Jepsen", history.save_as_jepsen(folder / "c", JSON_ENTRY))


def in_turns(task: Task, earlier: Path, rounds: int) -> bool:
    """Each build goes first in every other pair, so that neither always finds the caches warm."""
    label, program, arguments = task
    old: list[Cost] = []
    new: list[Cost] = []
    for turn in range(rounds):
        for costs, programs in [(old, earlier), (new, PROGRAMS)][::-1 if turn % 2 else 1]:
            costs.append(measure_once((programs / program, *arguments), 0))
    print(label)
    for who, costs in ("earlier", old), ("this", new):
        print(f"  {who:8}{sorted(costs)[rounds // 2]}")
    time = median(ours.cpu / theirs.cpu for theirs, ours in zip(old, new))
    memory = median(ours.megabytes / theirs.megabytes for theirs, ours in zip(old, new))
    return all([
        target("times the time", time, most=TOLERANCE),
        target("times the memory", memory, most=TOLERANCE),
    ])


def main() -> int:
    parser = argparse.ArgumentParser(prog="./dev bench release", description=__doc__)
    add_release_arguments(parser)
    parser.add_argument("--rounds", type=int, default=11, help="pairs of runs (11)")
    options = parser.parse_args()
    if options.rounds < 1:
        parser.error("--rounds must be at least 1")
    os.chdir(os.environ.get("CALLER", "."))
    earlier = chosen_release(options) / "build/bin"
    with tempfile.TemporaryDirectory() as folder:
        tasks = [*searches(), *audits(Path(folder))]
        return 0 if all([in_turns(task, earlier, options.rounds) for task in tasks]) else 1


if __name__ == "__main__":
    sys.exit(main())
