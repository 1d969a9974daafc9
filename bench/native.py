#!/usr/bin/env python3
"""`cset bench` beside libcds's lists and a bare sequential one, all with one allocator."""

import argparse
import json
import os
import resource
import subprocess
import sys
import time
from collections import defaultdict
from pathlib import Path
from statistics import median, quantiles
from typing import Any, NamedTuple

from measure import PROGRAMS, target

SOURCES = Path(__file__).resolve().parent
TOP = SOURCES.parent
POOL = ("native/runtime/pool.c", "base/memory.c", "bench/peer_pool.c")
PEERS = PROGRAMS.parent / "peers"
UPDATES = 20


class Case(NamedTuple):
    program: str
    algorithm: str
    threads: int
    range: int


class Rate(NamedTuple):
    wall: float  # operations a second
    cpu: float  # operations a CPU second


TARGETS = [
    (Case("cset", name, threads, keys), Case("libcds", name, threads, keys), 1.1)
    for keys in (200, 2000)
    for name in ("lazy", "michael")
    for threads in (1, 2)
]
BARE = Case("bare", "list", 1, 2000)
TARGETS += [(Case("cset", name, 1, 2000), BARE, 0.9) for name in ("lazy-sp", "vbl")]


def build_peers() -> None:
    """They link the very pool that cset's nodes come from."""
    PEERS.mkdir(exist_ok=True)
    common = ["-O3", "-DNDEBUG", "-D_GNU_SOURCE", "-falign-loops=32", "-pthread", f"-I{TOP}"]
    objects = [PEERS / f"{Path(source).stem}.o" for source in POOL]
    for source, built in zip(POOL, objects):
        subprocess.check_call(["cc", *common, "-c", str(TOP / source), "-o", str(built)])
    peers = [("c++", "cds_list.cpp", "-std=c++17 -lcds"), ("cc", "bare_list.c", "")]
    for compiler, source, flags in peers:
        inputs = [str(each) for each in [SOURCES / source] + objects]
        program = str(PEERS / Path(source).stem)
        subprocess.check_call([compiler, *common, *inputs, "-o", program, *flags.split()])


def output_of(*command: object) -> str:
    return subprocess.check_output(list(map(str, command)), text=True)


def cpu_so_far() -> float:
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return used.ru_utime + used.ru_stime


def run_peer(*command: object) -> Rate:
    cpu, wall = cpu_so_far(), time.monotonic()
    rate = float(output_of(*command))
    return Rate(rate, rate * (time.monotonic() - wall) / (cpu_so_far() - cpu))


def bench(case: Case, flags: str) -> Any:
    flags += f" --threads {case.threads} --range {case.range} --repeat 1 --warmup 0.02 --json -"
    printed = output_of(PROGRAMS / "cset", "bench", case.algorithm, *flags.split())
    return json.loads(printed)["results"][0]


def run(case: Case, seconds: float, seed: int) -> Rate:
    workload = (case.range, UPDATES, seconds)
    if case.program == "libcds":
        return run_peer(PEERS / "cds_list", case.algorithm, case.threads, *workload)
    if case.program == "bare":
        return run_peer(PEERS / "bare_list", *workload)
    found = bench(case, f"--update {UPDATES} --seconds {seconds} --seed {seed}")
    return Rate(found["ops_per_second"], 1e9 / found["cpu_ns_per_op"])


def memory_is_flat() -> bool:
    case = Case("cset", "lazy", 2, 200)
    runs = [bench(case, f"--update 100 --seconds {seconds}") for seconds in (0.5, 5)]
    short, long = (each["node_bytes"] / 2**20 for each in runs)
    print(f"Nodes of lazy, 2 threads, only updates: {short:.2f} MB in 0.5 s, {long:.2f} MB in 5 s")
    return target("megabytes of nodes in the long run", long, most=4)


def crowds_are_bearable(by_cpu: bool) -> bool:
    """One algorithm for each kind of lock, and one whose updates restart instead of waiting."""

    def rate(name: str, threads: int) -> float:
        found = bench(Case("cset", name, threads, 200), "--update 100 --seconds 0.25")
        return float(1e9 / found["cpu_ns_per_op"] if by_cpu else found["ops_per_second"])

    def kept(name: str) -> float:
        return median(rate(name, 4 * cores) / rate(name, cores) for _ in range(9))

    cores = min(len(os.sched_getaffinity(0)), 64)
    print(f"Only updates on range 200, {4 * cores} threads over {cores}:")
    names = ("lazy", "glock", "optik", "tbb-hash", "herlihy-skiplist")
    return all([target(name, kept(name), 0.4) for name in names])


def main() -> int:
    parser = argparse.ArgumentParser(prog="./dev bench native", description=__doc__)
    parser.add_argument("--seconds", type=float, default=0.15, help="the length of a run")
    parser.add_argument("--repeat", type=int, default=31, help="rounds to take the median of")
    parser.add_argument("--cpu", action="store_true", help="by CPU time, on a busy machine")
    options = parser.parse_args()
    if options.repeat < 2:
        parser.error("--repeat must be at least 2, for a spread")
    build_peers()

    rates: dict[Case, list[float]] = defaultdict(list)
    for seed in range(options.repeat):
        for case in dict.fromkeys(case for *pair, _ in TARGETS for case in pair):
            rate = run(case, options.seconds, seed)
            rates[case].append((rate.cpu if options.cpu else rate.wall) / 1e6)

    print("| List | Range | Threads | cset | Peer | Its rate | Ratio | Quartiles | Target |")
    print("|---|---|---|---|---|---|---|---|---|")
    ratios = []
    for ours, peer, least in TARGETS:
        # A shared machine's speed drifts, so each run is divided by the peer's run beside it.
        paired = (mine / theirs for mine, theirs in zip(rates[ours], rates[peer]))
        low, ratio, high = quantiles(paired, method="inclusive")
        ratios.append(ratio)
        print(
            f"| `{ours.algorithm}` | {ours.range:,} | {ours.threads} | {median(rates[ours]):.2f} "
            f"| {peer.program} | {median(rates[peer]):.2f} | {ratio:.2f} "
            f"| {low:.2f}–{high:.2f} | {least} |"
        )
    met = [
        target(f"{ours.algorithm}, range {ours.range}, {ours.threads} threads", ratio, least)
        for (ours, _, least), ratio in zip(TARGETS, ratios)
    ]
    met += [memory_is_flat(), crowds_are_bearable(options.cpu)]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
