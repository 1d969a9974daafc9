#!/usr/bin/env python3
"""cset verify beside Spin, on the lazy list and on Harris's.

./dev bench verify                the comparison, with its targets
./dev bench verify reach [ALG]    the largest bounds that finish in a minute; by default lazy's
"""

import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from measure import PROGRAMS, Cost, measure, measure_once, target

Bounds = tuple[int, int, int]

COMPARED: list[Bounds] = [(3, 1, 3), (2, 2, 4)]
COMPARED_WITHOUT_LOCKS: list[Bounds] = [(3, 1, 3), (2, 2, 3)]
BEYOND_SPIN: Bounds = (4, 1, 3)
# Each row grows until a search takes longer than the limit.
LADDERS: list[list[Bounds]] = [
    [(threads, 1, 3) for threads in range(4, 9)],
    [(4, 1, keys) for keys in range(4, 17)],
    [(3, 2, keys) for keys in range(3, 17)],
    [(2, 2, keys) for keys in range(7, 17)],
]
LIMIT_SECONDS = 60


def name(bounds: Bounds) -> str:
    return "×".join(map(str, bounds))


def show(who: str, bounds: Bounds, cost: Cost, states: int) -> None:
    print(f"{who:5} {name(bounds):7} {cost.wall:6.2f} s {cost} {states:13,} states", flush=True)


def spin(algorithm: str, bounds: Bounds) -> Cost:
    """The search alone: generating and compiling the verifier are not counted."""
    sizes = [f"-D{macro}={size}" for macro, size in zip(("THREADS", "OPS", "KEYS"), bounds)]
    with tempfile.TemporaryDirectory() as folder:
        for command in (
            ["spin", *sizes, "-a", str(Path(__file__).resolve().with_name(f"{algorithm}.pml"))],
            ["cc", "-O2", "-w", "-DSAFETY", "-DNOFAIR", "-o", "pan", "pan.c"],
        ):
            subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
        cost = measure(Path(folder, "pan"), "-w26", repeat=1)
    stored = re.search(r"(\S+) states, stored", cost.output)
    if not stored or "errors: 0" not in cost.output or "not completed" in cost.output:
        sys.exit(f"Spin did not verify the model:\n{cost.output}")
    show("Spin", bounds, cost, int(float(stored[1])))
    return cost


def verify_arguments(bounds: Bounds, algorithm: str = "lazy") -> tuple[object, ...]:
    threads, operations, keys = bounds
    sizes = ("--threads", threads, "--ops", operations, "--keys", keys)
    checks = ("--check", "linearizability")
    return ("verify", algorithm, *checks, *sizes, "--json", "-")


def verify_command(bounds: Bounds, algorithm: str = "lazy") -> tuple[object, ...]:
    return (PROGRAMS / "cset", *verify_arguments(bounds, algorithm))


def show_cset(bounds: Bounds, cost: Cost) -> Cost:
    exploration = json.loads(cost.output)["algorithms"][0]["exploration"]
    if not exploration["complete"]:
        sys.exit(f"cset did not finish {name(bounds)}")
    show("cset", bounds, cost, exploration["states"])
    return cost


def compare() -> bool:
    """By processor time, summed over cset's threads, so that its cores give it no advantage."""
    met = []
    for algorithm, compared in ("harris", COMPARED_WITHOUT_LOCKS), ("lazy", COMPARED):
        print(algorithm)
        for bounds in compared:
            theirs = spin(algorithm, bounds)
            ours = show_cset(bounds, measure(*verify_command(bounds, algorithm)))
            met.append(target("times faster", theirs.cpu / max(ours.cpu, 0.01), least=10))
            met.append(target("times less memory", theirs.megabytes / ours.megabytes, least=4))
    ours = show_cset(BEYOND_SPIN, measure(*verify_command(BEYOND_SPIN)))
    what = f"times faster than Spin on {name(COMPARED[-1])}"
    met.append(target(what, theirs.cpu / ours.cpu, least=1))
    return all(met)


def reach(algorithm: str = "lazy") -> None:
    print(f"The largest bounds within {LIMIT_SECONDS} s, on {os.cpu_count()} cores")
    for ladder in LADDERS:
        for bounds in ladder:
            command = (*verify_command(bounds, algorithm), "--time", LIMIT_SECONDS)
            cost = measure_once(command, 0, 3)
            if not json.loads(cost.output)["algorithms"][0]["exploration"]["complete"]:
                print(f"cset  {name(bounds):7} did not finish", flush=True)
                break
            if show_cset(bounds, cost).wall > LIMIT_SECONDS / 3:
                break


if __name__ == "__main__":
    if sys.argv[1:2] == ["reach"] and len(sys.argv) <= 3:
        reach(*sys.argv[2:])
    elif sys.argv[1:]:
        sys.exit(__doc__)
    elif not compare():
        sys.exit(1)
