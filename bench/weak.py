#!/usr/bin/env python3
"""cset verify on the release/acquire lazy list under tso and c11, beside the same under sc.

./dev bench weak [THREADS OPS KEYS]
"""

import json
import sys

from measure import PROGRAMS, Cost, measure, target

ALGORITHM = "lazy-ra"
BOUNDS = ["2", "2", "3"]
# SP1-SP10 are judged under sc whatever the model, so they would only flatter the ratio.
CHECKS = {
    "failures": ("--check", "linearizability,memory-safety,deadlock-freedom,livelock-freedom"),
    "everything": (),
}


def verify(model: str, bounds: list[str], checks: tuple[str, ...]) -> Cost:
    threads, operations, keys = bounds
    sizes = ("--threads", threads, "--ops", operations, "--keys", keys)
    flags = (*checks, "--memory-model", model, "--jobs", 1, "--json", "-")
    cost = measure(PROGRAMS / "cset", "verify", ALGORITHM, *sizes, *flags)
    searched = json.loads(cost.output)["algorithms"][0]["exploration"]
    if not searched["complete"]:
        sys.exit(f"the search under {model} did not finish")
    print(f"  {model:4} {cost} {searched['states']:11,} states", flush=True)
    return cost


def main() -> int:
    bounds = sys.argv[1:] or BOUNDS
    met = True
    for name, checks in CHECKS.items():
        print(f"{ALGORITHM}, {' × '.join(bounds)}, {name}")
        costs = {model: verify(model, bounds, checks) for model in ("sc", "tso", "c11")}
        met &= target("c11, times the CPU time of sc", costs["c11"].cpu / costs["sc"].cpu, most=20)
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
