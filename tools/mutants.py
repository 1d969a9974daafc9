"""`./dev mutants`: how many single faults a plain `verify` catches.

It makes mutants of the correct sets (mutations.py), as many of each structure, in a seeded order.
Each gets `verify FILE --first`. A survivor is then searched at far larger bounds, and stressed on
real threads: it is either harmless or missed. It is missed only if the unchanged algorithm passes
the same run, and then the exit status is 1. That each passes a plain verify is for `./dev verify`.

With --without, it tests the search's reductions instead. Each mutant is verified with and without
them, and the exit status is 1 if a verdict differs.

Every result is kept in build/mutants/, for that build of cset, so a second run goes on from where
the first was stopped.
"""

import argparse
import hashlib
import itertools
import json
import random
import resource
import subprocess
import sys
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mutations import Mutant, mutants_of

FOLDERS = ["list", "hash", "skiplist", "bst"]
PASSED, FAILED, BAD_INPUT = 0, 1, 2
SEARCH, FOLLOW_UP = "Caught by the search", "Caught by the follow-up"
NO_ANSWER, SURVIVED, HARMLESS, MISSED = "No answer", "Survived", "Survived all", "Missed"


@dataclass
class Subject:
    folder: str
    original: Path
    mutant: Mutant
    fate: str = ""

    def __str__(self) -> str:
        return f"{self.original.name}:{self.mutant.line}: {self.mutant.change}"


class Runner:
    """Runs cset on the text of a file, once for each text and command."""

    def __init__(self, cset: Path, cache: Path) -> None:
        self.cset = cset.resolve()
        self.folder = cache / hashlib.sha256(cset.read_bytes()).hexdigest()[:12]
        self.folder.mkdir(parents=True, exist_ok=True)
        self.seconds: dict[Path, float] = {}

    def run(self, name: str, text: str, command: str) -> Any:
        file = self.folder / hashlib.sha256(text.encode()).hexdigest()[:12] / f"my-{name}"
        kept = file.with_name(hashlib.sha256(command.encode()).hexdigest()[:12] + ".json")
        if not kept.exists():
            file.parent.mkdir(exist_ok=True)
            file.write_text(text)
            kept.with_suffix(".new").write_text(json.dumps(self.run_afresh(file, command)))
            kept.with_suffix(".new").replace(kept)
        result = json.loads(kept.read_text())
        self.seconds[kept] = result["seconds"]
        return result

    def run_afresh(self, file: Path, command: str) -> Any:
        began = cpu_seconds()
        verb, *flags = command.split()
        line = [str(self.cset), verb, str(file), *flags, "--json", "-"]
        done = subprocess.run(line, capture_output=True, text=True, errors="replace")
        if done.returncode < 0:
            sys.exit(f"{' '.join(line)} died of signal {-done.returncode}")
        row = json.loads(done.stdout)["algorithms"][0] if done.stdout else {}
        return {
            "command": command,
            "status": done.returncode,
            "followed": "follow_up" in row,
            "verdicts": {name: each["verdict"] for name, each in row.get("properties", {}).items()},
            "seconds": cpu_seconds() - began,
        }

    def on_mutant(self, subject: Subject, command: str) -> Any:
        return self.run(subject.original.name, subject.mutant.text, command)

    def original_passes(self, subject: Subject, command: str) -> bool:
        result = self.run(subject.original.name, subject.original.read_text(), command)
        return bool(result["status"] == PASSED)


def cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def in_turn(rows: list[list[Subject]]) -> list[Subject]:
    return [each for column in itertools.zip_longest(*rows) for each in column if each]


def candidates(cset: Path, names: list[str], seed: int) -> list[Subject]:
    """The structures take turns, and within each the operators do."""
    listed = json.loads(subprocess.check_output([cset, "algorithms", "--json", "-"]))["algorithms"]
    correct = {each["name"] for each in listed if each["correct"]}
    usual = correct - {each["name"] for each in listed if "spec" in each}
    if unknown := set(names) - correct:
        sys.exit(f"./dev mutants: there is no correct algorithm {', '.join(sorted(unknown))}")
    structures = []
    for folder in FOLDERS:
        by_operator = defaultdict(list)
        for path in sorted(Path("algos", folder).glob("*.c")):
            if path.stem in (names or usual):
                for mutant in mutants_of(path.read_text()):
                    by_operator[mutant.operator].append(Subject(folder, path, mutant))
        for subjects in by_operator.values():
            random.Random(seed).shuffle(subjects)
        structures.append(in_turn([by_operator[name] for name in sorted(by_operator)]))
    return in_turn(structures)


def larger_runs(subject: Subject, quick: bool) -> Iterator[str]:
    check = "verify --first --check linearizability"
    tallest = " --tallest 4" if subject.folder == "skiplist" else ""
    scheme = "hazard" if ".protects" in subject.mutant.text else "epoch"
    runs = 1000 if quick else 5000
    yield f"{check} --threads 4 --ops 4 --keys 4 --random {6 * runs} --seed 2{tallest}"
    yield f"{check} --threads 4 --ops 8 --keys 12 --random {2 * runs} --seed 2{tallest}"
    yield f"{check} --threads 8 --ops 20 --keys 50 --random {runs // 10} --seed 2{tallest}"
    if "RETIRE(" in subject.mutant.text or "RETIRE(" not in subject.original.read_text():
        yield f"{check} --threads 4 --ops 6 --keys 4 --random {runs} --reclaim {scheme}{tallest}"
    if quick:
        yield f"{check} --threads 3 --ops 1 --keys 2"
    else:
        yield f"{check},livelock-freedom --threads 3 --ops 1 --keys 3"
        yield f"{check} --threads 2 --ops 3 --keys 2"
    yield f"stress --seconds {1 if quick else 2}"


def try_plainly(runner: Runner, subject: Subject, command: str) -> str:
    """Nothing, for what does not compile or cannot even be set up."""
    result = runner.on_mutant(subject, command)
    if result["status"] == BAD_INPUT:
        return ""
    if result["status"] == FAILED:
        return FOLLOW_UP if result["followed"] else SEARCH
    return SURVIVED if result["status"] == PASSED else NO_ANSWER


def try_harder(runner: Runner, subject: Subject, limits: str, quick: bool) -> str:
    fate = HARMLESS
    for command in larger_runs(subject, quick):
        command += limits if command.startswith("verify") else ""
        status = runner.on_mutant(subject, command)["status"]
        if status == FAILED and runner.original_passes(subject, command):
            print(f"  it fails {command}", file=sys.stderr)
            return MISSED
        if status != PASSED:
            print(f"  it exits {status} from {command}", file=sys.stderr)
            fate = NO_ANSWER
    return fate


def differences(runner: Runner, subject: Subject, command: str, without: str) -> list[str] | None:
    """None for what does not compile. A search that is cut short says unknown, which fits all."""
    reduced = runner.on_mutant(subject, command)
    if reduced["status"] == BAD_INPUT:
        return None
    unreduced = runner.on_mutant(subject, f"{command} --without {without}")
    pairs = {name: (found, unreduced["verdicts"].get(name))
             for name, found in reduced["verdicts"].items()}
    return [f"{name} is {one}, but {other} without them" for name, (one, other) in pairs.items()
            if one != other and "unknown" not in (one, other)]


def compare_reductions(runner: Runner, subjects: list[Subject], given: argparse.Namespace) -> int:
    jobs = f" --jobs {given.jobs}" if given.jobs else ""
    compared = differing = 0
    for each in subjects:
        found = differences(runner, each, f"verify {given.flags}{jobs}", given.without)
        if found is None:
            continue
        compared += 1
        differing += bool(found)
        print(f"{compared}. {'; '.join(found) or 'The same'}: {each}", flush=True)
        if compared == given.count:
            break
    print(f"\n{differing} of {compared} mutants differ, in "
          f"{sum(runner.seconds.values()):.0f} CPU seconds")
    return int(differing > 0)


def print_table(subjects: list[Subject]) -> None:
    fates = [SEARCH, FOLLOW_UP, NO_ANSWER, SURVIVED, HARMLESS, MISSED]
    fates = [fate for fate in fates if any(each.fate == fate for each in subjects)]
    print("| Structure | Mutants |", " | ".join(fates), "|")
    print("|---" * (len(fates) + 2) + "|")
    for folder in [*FOLDERS, "all"]:
        counts = Counter(each.fate for each in subjects if folder in (each.folder, "all"))
        print(f"| {folder} | {counts.total()} |", " | ".join(str(counts[f]) for f in fates), "|")
    print()
    for each in subjects:
        if each.fate not in (SEARCH, FOLLOW_UP):
            print(f"{each.fate}: {each}")


def read_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="./dev mutants", description=__doc__)
    parser.add_argument("algorithms", nargs="*", metavar="ALG", help="only these")
    parser.add_argument("--count", type=int, default=200, help="mutants (200)")
    parser.add_argument("--seed", type=int, default=1, help="picks them (1)")
    parser.add_argument("--survivors", type=int, help="try only so many harder (all)")
    parser.add_argument("--quick", action="store_true", help="less for each survivor")
    parser.add_argument("--failures-only", action="store_true", help="skip the slow findings")
    parser.add_argument("--without", metavar="LIST", help="compare with no such reductions, or all")
    parser.add_argument("--flags", default="--keys 2 --time 20s",
                        help="of each verify that --without compares (%(default)s)")
    parser.add_argument("--jobs", type=int, help="cores for each verify (all)")
    parser.add_argument("--cset", type=Path, default=Path("build/bin/cset"))
    parser.add_argument("--cache", type=Path, default=Path("build/mutants"))
    return parser.parse_args()


def main() -> int:
    given = read_arguments()
    runner = Runner(given.cset, given.cache)
    mutants = candidates(runner.cset, given.algorithms, given.seed)
    if given.without:
        return compare_reductions(runner, mutants, given)
    jobs = f" --jobs {given.jobs}" if given.jobs else ""
    checks = " --check linearizability,livelock-freedom" if given.failures_only else ""
    subjects: list[Subject] = []
    for each in mutants:
        if len(subjects) == given.count:
            break
        each.fate = try_plainly(runner, each, f"verify --first{checks}{jobs}")
        if each.fate:
            subjects.append(each)
            print(f"{len(subjects)}. {each.fate}: {each}", file=sys.stderr)
    survivors = [each for each in subjects if each.fate in (SURVIVED, NO_ANSWER)]
    for each in itertools.islice(survivors, given.survivors):
        fate = try_harder(runner, each, jobs, given.quick)
        print(f"{fate}: {each}", file=sys.stderr)
        each.fate = fate if each.fate == SURVIVED else NO_ANSWER
    print_table(subjects)
    print(f"\n{sum(runner.seconds.values()):.0f} CPU seconds")
    return int(any(each.fate == MISSED for each in subjects))


if __name__ == "__main__":
    sys.exit(main())
