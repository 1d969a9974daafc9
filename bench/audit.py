#!/usr/bin/env python3
"""cset-audit beside jq, on traces made for the purpose. Name some benchmarks, or get all."""

import json
import os
import sys
import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from statistics import median

from measure import PROGRAMS, Cost, measure, target
from synthetic import EDN_ENTRY, JSON_ENTRY, History, LazyList
from synthetic_objects import ObjectHistory
from synthetic_shapes import SHAPES

MILLION = 1_000_000
MAX_MEGABYTES = 64
ROUNDS = 11


def audit_once(path: Path, linearizability: str = "held") -> Cost:
    status = int(linearizability == "violated")
    cost = measure(PROGRAMS / "cset-audit", "--json", "-", path, status=status, repeat=1)
    found = json.loads(cost.output)["algorithms"][0]["properties"]["linearizability"]
    assert found["verdict"] == linearizability, found
    return cost


def audit(label: str, path: Path, linearizability: str = "held") -> Cost:
    cost = min(audit_once(path, linearizability) for _ in range(3))
    print(f"{label:<52}{cost}", flush=True)
    return cost


def in_turns(traces: dict[str, Path]) -> tuple[Cost, Cost, float]:
    """The median costs of two traces, and of their ratio. Turns cancel a machine's drift."""
    rounds = [[audit_once(path) for path in traces.values()] for _ in range(ROUNDS)]
    small, large = (sorted(costs)[ROUNDS // 2] for costs in zip(*rounds))
    for label, cost in zip(traces, (small, large)):
        print(f"{label:<52}{cost}", flush=True)
    return small, large, median(second.cpu / first.cpu for first, second in rounds)


def parse_with_jq(path: Path) -> Cost:
    cost = measure("jq", ".events|length", path, repeat=1)
    print(f"{f'jq, {int(cost.output):,} events':<52}{cost}", flush=True)
    return cost


def record_harris(folder: Path) -> Path:
    path = folder / "harris.json"
    workload = "random --threads 4 --ops 6000 --range 64 --update 50 --seed 1"
    measure(PROGRAMS / "cset", "-e", f"use harris; {workload}; save {path}", repeat=1)
    return path


def million(folder: Path) -> list[bool]:
    """A million events that cset recorded."""
    path = record_harris(folder)
    peer, ours = parse_with_jq(path), audit("harris, 4 threads", path)
    assert int(peer.output) >= MILLION
    return [
        target("times as fast as jq", peer.cpu / ours.cpu, least=5),
        target("megabytes", ours.megabytes, most=MAX_MEGABYTES),
    ]


def growth(folder: Path) -> list[bool]:
    """Ten times the events, on the same few keys. Only the allocated nodes grow with them."""
    traces = {
        f"{events:,} events": LazyList(50, False).save(folder / f"{events}.json", events)
        for events in (MILLION, 10 * MILLION)
    }
    _, large, ratio = in_turns(traces)
    return [
        target("times the cost", ratio, most=11),
        target("megabytes", large.megabytes, most=MAX_MEGABYTES),
    ]


def structure(folder: Path) -> list[bool]:
    """Long walks are mostly reads, so short ones are tried too, which are mostly updates."""
    met = []
    for walks, short in ("whole", False), ("short", True):
        traces = {
            f"{size:,} nodes, {walks} walks, 2,000,000 events":
            LazyList(size, short).save(folder / f"{size}.json", 2 * MILLION)
            for size in (50, 20_000)
        }
        met.append(target("times the cost", in_turns(traces)[2], most=2))
    return met


def shapes(folder: Path) -> list[bool]:
    """The same for the other structures."""
    met = []
    for shape in SHAPES:
        traces = {
            f"{shape.name}, {size:,} keys, 2,000,000 events":
            shape(size).save(folder / f"{size}.json", 2 * MILLION)
            for size in (50, 20_000)
        }
        small, large, ratio = in_turns(traces)
        for cost in small, large:
            report = json.loads(cost.output)["algorithms"][0]
            assert report["properties"]["SP7"]["cases"] and not report.get("warnings"), report
        met.append(target("times the cost", ratio, most=2))
    return met


def judge_history(
    folder: Path, shape: History | ObjectHistory, megabytes: int = MAX_MEGABYTES
) -> list[bool]:
    verdict = "violated" if shape.failing else "held"
    print(shape)
    met = []
    has_jepsen_form = isinstance(shape, History) or shape.spec == "queue"
    forms = [("as a trace", shape.save_as_trace(folder / "trace.json"), ".events|length")]
    if has_jepsen_form:
        path = shape.save_as_jepsen(folder / "jepsen.json", JSON_ENTRY)
        forms.append(("as Jepsen's JSON", path, "empty"))
    for label, path, query in forms:
        peer, ours = measure("jq", query, path, repeat=1), audit(f"  {label}", path, verdict)
        print(f"{'    jq':<52}{peer}")
        met.append(target("of jq's time", ours.cpu / peer.cpu, most=1 / 3))
        met.append(target("megabytes", ours.megabytes, most=megabytes))
    if has_jepsen_form:
        audit("  as EDN", shape.save_as_jepsen(folder / "jepsen.edn", EDN_ENTRY), verdict)
    return met


def histories(folder: Path) -> list[bool]:
    return [
        met
        for shape in (History(MILLION, 16, 64), History(200_000, 64, 1))
        for variant in (shape, replace(shape, unknown=5000, failing=True))
        for met in judge_history(folder, variant)
    ]


def objects(folder: Path) -> list[bool]:
    """Short and deep queues and stacks, with calls that time out, and failing at the very end."""
    shapes = [
        ObjectHistory(spec, MILLION, 16, adding, unknown, failing)
        for spec in ("queue", "stack")
        for adding, unknown, failing in ((0.5, 0, False), (0.5, 5000, False), (0.5, 5000, True),
                                         (0.95, 0, True))
    ]
    shapes += [ObjectHistory(spec, MILLION, 16, failing=True) for spec in ("counter", "lock")]
    return [met for shape in shapes for met in judge_history(folder, shape, megabytes=128)]


def cores(folder: Path) -> list[bool]:
    """The one figure that is read off the wall clock."""
    first = LazyList(50, False).save(folder / "0.json", 200_000)
    for copy in range(1, 40):
        os.link(first, folder / f"{copy}.json")
    one = measure(PROGRAMS / "cset-audit", "--jobs=1", folder)
    every = measure(PROGRAMS / "cset-audit", folder)
    assert one.output == every.output
    print(f"40 files: {one.wall:.2f} s on one core, {every.wall:.2f} s on {os.cpu_count()}")
    return [target("times as fast", one.wall / every.wall, least=1)]


BENCHMARKS: dict[str, Callable[[Path], list[bool]]] = {
    each.__name__: each
    for each in [million, growth, structure, shapes, histories, objects, cores]
}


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
