#!/usr/bin/env python3
"""cset verify on lists in plain C, beside the built-in ones that make the same accesses.

./dev bench plain [THREADS OPS KEYS]
"""

import json
import sys
from pathlib import Path

from measure import PROGRAMS, Cost, measure, target

EXAMPLES = Path(__file__).resolve().parents[1] / "examples/plain"
PAIRS = {
    "lazy": "lazy_list.c",
    "harris": "harris_list.c",
    "hand-over-hand": "hand_over_hand_list.c",
}
BOUNDS = ["2", "2", "5"]
# What both are judged on in the same way: by the search, in every schedule.
CHECKS = "linearizability,memory-safety,deadlock-freedom"


def verify(algorithm: object, bounds: list[str]) -> Cost:
    threads, operations, keys = bounds
    sizes = ("--threads", threads, "--ops", operations, "--keys", keys)
    flags = ("--check", CHECKS, "--jobs", 1, "--json", "-")
    cost = measure(PROGRAMS / "cset", "verify", algorithm, *sizes, *flags, repeat=2)
    found = json.loads(cost.output)["algorithms"][0]
    print(f"{found['name']:20} {cost} {found['exploration']['states']:11,} states", flush=True)
    return cost


def main() -> int:
    bounds = sys.argv[1:] or BOUNDS
    met = True
    for name, file in PAIRS.items():
        built_in, plain = verify(name, bounds), verify(EXAMPLES / file, bounds)
        start = measure(PROGRAMS / "cset", "-e", f"use '{EXAMPLES / file}' 1 2 3")
        met &= target("times the built-in's CPU time", plain.cpu / built_in.cpu, most=3)
        met &= target("seconds to compile and start", start.wall, most=1)
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
