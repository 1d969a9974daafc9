#!/usr/bin/env python3
"""The searches that are hardest to reduce, beside an earlier build.

Times are in U: the earlier build's CPU time on Harris's list with 3 threads and 2 keys. A search is
given up at a multiple of its target. The earlier build runs only the two that a target refers to.
Each figure is the cheapest of several runs, since one slow run of U would flatter every row.
"""

import argparse
import json
import os
import sys
from pathlib import Path

from earlier_build import add_release_arguments, chosen_release
from measure import PROGRAMS, Cost, measure_once, target

Arguments = tuple[str, ...]

LINEARIZABILITY = ("--check", "linearizability")
UNIT = ("harris", "--threads", "3", "--keys", "2", *LINEARIZABILITY)
THREADS = ("insert 2, delete 3", "delete 1, search 2", "delete 3, insert 1", "insert 2, delete 2")
SCENARIO = ("harris", "--initial=1,3", *LINEARIZABILITY, *(f"--thread={each}" for each in THREADS))
RECLAIMING = [("michael", "--reclaim", "hazard"), ("harris", "--reclaim", "epoch")]
HARDEST = ["valois", "bronson-bst", "gc-list", "rcu-list", "tm-skiplist", "hoh-list",
           "fraser-skiplist", "ellen-bst", "optik-skiplist", "howley-bst"]
UNFINISHED = 3


def search(programs: Path, arguments: Arguments, repeat: int, seconds: float = 0) -> Cost | None:
    """On one core, so that `seconds` limits CPU time. None if it did not finish."""
    limit = (f"--time={max(round(seconds), 1)}s",) if seconds else ()
    command = (programs / "cset", "verify", *arguments, *limit, "--jobs=1", "--json=-")
    cost = min(measure_once(command, 0, UNFINISHED) for _ in range(repeat))
    found = json.loads(cost.output)["algorithms"][0]["exploration"]
    who = "this" if programs == PROGRAMS else "earlier"
    ending = "" if found["complete"] else ", unfinished"
    print(f"  {who:8}{cost} {found['states']:12,} states{ending}", flush=True)
    return cost if found["complete"] else None


def in_pair(
    earlier: Path, arguments: Arguments, repeat: int, memory_too: bool
) -> tuple[Cost, bool]:
    print(" ".join(arguments))
    theirs, ours = search(earlier, arguments, repeat), search(PROGRAMS, arguments, repeat)
    if not theirs or not ours:
        sys.exit("that search has no limit, and must finish")
    met = target("times the time", ours.cpu / theirs.cpu, most=0.1)
    if memory_too:
        met &= target("times the memory", ours.megabytes / theirs.megabytes, most=0.25)
    return theirs, met


def within(arguments: Arguments, units: int, unit: float, options: argparse.Namespace) -> bool:
    print(" ".join(arguments))
    cost = search(PROGRAMS, arguments, options.repeat, options.patience * units * unit)
    return target("U", cost.cpu / unit if cost else float("inf"), most=units)


def main() -> int:
    parser = argparse.ArgumentParser(prog="./dev bench hard", description=__doc__)
    add_release_arguments(parser)
    parser.add_argument("--patience", type=float, default=5, help="that multiple (5)")
    parser.add_argument("--repeat", type=int, default=3, help="runs of each search (3)")
    parser.add_argument("--algorithms", nargs="*", default=HARDEST, metavar="ALG",
                        help="to verify with no flags (the hardest ten)")
    options = parser.parse_args()
    os.chdir(os.environ.get("CALLER", "."))
    earlier = chosen_release(options) / "build/bin"

    unit, unit_met = in_pair(earlier, UNIT, options.repeat, memory_too=False)
    cases: list[tuple[Arguments, int]] = [((*each, *LINEARIZABILITY), 1) for each in RECLAIMING]
    cases += [((name,), 2) for name in options.algorithms] + [(("lazy", "--threads", "3"), 2)]
    met = [within(arguments, units, unit.cpu, options) for arguments, units in cases]
    _, scenario_met = in_pair(earlier, SCENARIO, options.repeat, memory_too=True)
    return 0 if all([unit_met, scenario_met, *met]) else 1


if __name__ == "__main__":
    sys.exit(main())
