#!/usr/bin/env python3
"""cset-audit beside jq, on traces made for the purpose. Name some benchmarks, or get all."""

import json
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from measure import PROGRAMS, Cost, measure, target

MILLION = 1_000_000
MOST_MEGABYTES = 64


def audit(label: str, path: Path, linearizability: str = "held") -> Cost:
    status = int(linearizability == "violated")
    cost = measure(PROGRAMS / "cset-audit", "--json", "-", path, status=status)
    found = json.loads(cost.output)["algorithms"][0]["properties"]["linearizability"]
    assert found["verdict"] == linearizability, found
    print(f"{label:<52}{cost}", flush=True)
    return cost


def parse_with_jq(path: Path) -> Cost:
    cost = measure("jq", ".events|length", path, repeat=1)
    print(f"{f'jq, {int(cost.output):,} events':<52}{cost}", flush=True)
    return cost


def million(folder: Path) -> list[bool]:
    """A million events that cset recorded."""
    path = folder / "harris.json"
    workload = "random --threads 4 --ops 6000 --range 64 --update 50 --seed 1"
    measure(PROGRAMS / "cset", "-e", f"use harris; {workload}; save {path}", repeat=1)
    peer, ours = parse_with_jq(path), audit("harris, 4 threads", path)
    assert int(peer.output) >= MILLION
    return [
        target("times as fast as jq", peer.cpu / ours.cpu, least=5),
        target("megabytes", ours.megabytes, most=MOST_MEGABYTES),
    ]


BENCHMARKS: dict[str, Callable[[Path], list[bool]]] = {each.__name__: each for each in [million]}


def main(names: list[str]) -> int:
    if not set(names) <= BENCHMARKS.keys():
        sys.exit(f"the benchmarks are {', '.join(BENCHMARKS)}")
    met: list[bool] = []
    for name in names or BENCHMARKS:
        with tempfile.TemporaryDirectory() as folder:
            met += BENCHMARKS[name](Path(folder))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
