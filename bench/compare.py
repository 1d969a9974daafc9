#!/usr/bin/env python3
"""How long `cset compare` takes, against what a user should have to wait. It has no peer."""

import sys

from measure import PROGRAMS, measure, target

MOST_SECONDS = {"": 2, "--table4": 30, "--all": 30}


def main() -> int:
    met = []
    for flag, most in MOST_SECONDS.items():
        cost = measure(PROGRAMS / "cset", "compare", *flag.split(), "--json", "-", repeat=1)
        print(f"compare {flag:8} {cost}")
        met.append(target("seconds on the wall clock", cost.wall, most=most))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
