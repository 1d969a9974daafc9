"""Runs the same commands with an earlier build and with this one, and shows what differs.

A case is a few commands, run in an empty folder. Its outcome is their exit statuses, what they
print and every file that they write. Budgets count steps and searches use one core, so outcomes
are equal byte for byte, but for the paths of that folder and of the source tree, and a shard's
"job", which is a digest of the sources in algos/.

A case is named for its kind and its subject, as in verify/lazy. The kinds are trace, verify,
random, reclaim, base-points, compare, schedules, figure, lab, model, audit, page, user and text.
"""

import argparse
import difflib
import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from earlier_build import RELEASES, TOP, add_release_arguments, chosen_release

Case = tuple[str, list[str]]  # a name and command lines, in which TREE is the earlier source tree
Outcome = dict[str, str]  # text, by where it was found

SCHEMES = {
    "michael": ["never", "epoch", "hazard", "refcount", "immediate", "reuse"],
    "harris": ["epoch", "hazard", "immediate", "reuse"],
    "lazy": ["epoch", "immediate"],
}
SMALL = "--ops 1 --keys 2"
REPORT = "--jobs 1 --json report.json"
# Reclamation multiplies the states, most of all in the search for starvation.
RECLAIM_SEARCH = "--ops 1 --keys 1 --check SP,linearizability,livelock-freedom"
SECONDS_A_COMMAND = 600
CONTEXT = 70
SHARD_JOB = re.compile(r'"job": "[0-9a-f]{16}"')


def algorithm_cases(name: str, structure: str) -> Iterator[Case]:
    session = f"use {name}; random --threads 3 --ops 8 --seed 5; save run.json; show; trace; audit"
    yield f"trace/{name}", [
        f"cset -e '{session}'",
        "cset -e 'load run.json; back 9; run --seed 2; save again.json; audit --json report.json'",
        "cset-audit run.json --json audit.json --chrome chrome.json --dot structure.dot",
    ]
    yield f"verify/{name}", [f"cset verify {name} {SMALL} {REPORT}"]
    if structure == "list":
        yield f"verify/{name}/2x2", [f"cset verify {name} --ops 2 --keys 2 {REPORT}"]
    yield f"verify/{name}/3x1", [
        f"cset verify {name} --threads 3 --ops 1 --keys 1 --check linearizability {REPORT}"
    ]
    yield f"random/{name}", [
        f"cset verify {name} --threads 3 --ops 4 --keys 5 --random 30 --seed 3 {REPORT}"
    ]


def search_cases() -> Iterator[Case]:
    for name, schemes in SCHEMES.items():
        for scheme in schemes:
            flag = f"--reclaim {scheme}"
            yield f"reclaim/{name}/{scheme}", [
                f"cset verify {name} {RECLAIM_SEARCH} {flag} {REPORT}",
                f"cset -e 'use {name} 2 4 {flag}; random --ops 8; save run.json; audit'",
            ]
    for name in "lazy", "harris", "hand-over-hand", "lazy-no-marks", "rcu-list", "full-name":
        check = "--check base-points,serializability"
        yield f"base-points/{name}", [
            f"cset verify {name} {SMALL} {check} {REPORT}",
            f"cset -e 'use {name}; random --threads 2 --ops 3; audit {check} --json audit.json'",
        ]
    for check in "SP6", "SP7", "lock-freedom", "progress":
        yield f"verify/witness/{check}", [
            f"cset verify {name} --ops 1 --check {check} --jobs 1" for name in ("lazy", "harris")
        ]
    yield "verify/first", [f"cset verify lazy-no-marks --first {REPORT}"]
    yield "verify/scenario", [
        "cset verify fine-printed --initial 2 --thread 'delete 2' --thread 'search 2, insert 2' "
        + REPORT
    ]
    yield "verify/shards", [
        *(f"cset verify lazy-no-marks --ops 1 --jobs 1 --shard {i}/2 --json {i}.json"
          for i in (1, 2)),
        "cset merge 1.json 2.json --json merged.json",
    ]
    tables = f"--runs 20 --csv matrix.csv --markdown matrix.md {REPORT}"
    yield "compare/lists", [f"cset compare {tables}"]
    yield "compare/witnesses", [f"cset compare lazy clht bst-tk seq --witnesses {tables}"]


def schedule_cases() -> Iterator[Case]:
    scenario = "--initial 1 --thread 'insert 1' --thread 'insert 2'"
    for name, arguments in {
        "scenario": f"{scenario} --list",
        "one": "lazy --thread 'insert 1' --thread 'insert 2' --schedule 'A B A* B*'",
        "sweep": "lazy-textbook vbl harris hoh-find tm-list --sweep --keys 2",
        "skiplist": f"hoh-find-skiplist tm-skiplist --heights 1,2 {scenario}",
        "bst": f"hoh-find-bst tm-bst {scenario}",
    }.items():
        yield f"schedules/{name}", [f"cset schedules {arguments} {REPORT}"]


def file_cases(tree: Path) -> Iterator[Case]:
    """Both builds read the earlier tree's files, as they would a user's."""

    def files(pattern: str) -> Iterator[tuple[Path, str]]:
        return ((path, f"TREE/{path.relative_to(tree)}") for path in sorted(tree.glob(pattern)))

    for path, script in files("examples/figures/*.cset"):
        yield f"figure/{path.stem}", [f"cset {script}"]
    for path, solution in files("labs/*/solution.*"):
        lab = path.parent.name
        grade = f"cset grade {lab} --jobs 1 --time {SECONDS_A_COMMAND}"
        yield f"lab/{lab}/solution", [
            f"{grade} {solution} --json grade.json --csv grade.csv --gradescope results.json"
        ]
        starter = f"{lab}.c" if path.suffix == ".c" else "start.json"
        start = "hint" if path.suffix == ".c" else f"hint; save {starter}"
        yield f"lab/{lab}/starter", [
            f"cset -e 'lab {lab}; {start}'",
            f"{grade} {starter} --json grade.json --feedback feedback",
        ]
    for pattern in "tests/conformance/traces/*", "traces/examples/*.json", "traces/examples/*.edn":
        for path, trace in files(pattern):
            yield f"audit/{path.name}", [
                f"cset-audit {trace} --json report.json --save saved.json",
                f"cset -e 'load {trace} --as-recorded; trace; show; audit'",
            ]
    yield "audit/folder", ["cset-audit TREE/tests/conformance/traces --require all"]
    for path, source in files("tests/algos/breaks-*.c"):
        yield f"user/{path.stem}", [f"cset verify {source} --ops 1 {REPORT}"]


def view_cases() -> Iterator[Case]:
    workload = "--threads 1,4,16 --ops 400 --range 32 --json model.json --csv m.csv --svg m.svg"
    yield "model/lists", [f"cset model {workload}"]
    yield "model/others", [f"cset model clht fraser-skiplist bst-tk {workload}"]
    yield "page/verify", [f"cset verify lazy-no-marks {SMALL} --jobs 1 --html page.html"]
    yield "page/compare", ["cset compare lazy bst-tk --runs 10 --jobs 1 --html page.html"]
    yield "page/audit", ["cset-audit TREE/traces/examples/lazy.json --html page.html"]
    yield "page/session", ["cset -e 'use pugh-skiplist; random --ops 3; audit --html page.html'"]
    yield "user/new", ["cset new mine.c", f"cset verify mine.c {SMALL} {REPORT}"]
    yield "text/lists", ["cset help", "cset algorithms --json a.json", "cset lab", "cset explain"]
    yield "text/explain", [f"cset explain SP{number}" for number in range(1, 11)]
    yield "text/errors", [
        "cset verfy", "cset verify lazzy", "cset verify lazy --keys 0", "cset load missing.json",
        "cset -e 'use lazy; step A'", "cset-audit TREE/README.md", "cset-audit --help",
    ]


def all_cases(tree: Path) -> Iterator[Case]:
    listed = subprocess.check_output([tree / "build/bin/cset", "algorithms", "--json", "-"])
    for algorithm in json.loads(listed)["algorithms"]:
        yield from algorithm_cases(algorithm["name"], algorithm["structure"])
    yield from search_cases()
    yield from schedule_cases()
    yield from file_cases(tree)
    yield from view_cases()


def run(commands: list[str], programs: Path, inputs: Path) -> Outcome:
    """Uses the programs built in one tree on the files of another."""
    outcome = {}
    with tempfile.TemporaryDirectory() as scratch:
        home = Path(scratch).resolve()
        folder = home / "work"
        folder.mkdir()
        env = {"PATH": os.environ["PATH"], "HOME": str(home), "LANG": "C.UTF-8"}

        def text(data: bytes) -> str:
            found = data.decode(errors="backslashreplace").replace(str(home), "HOME")
            found = SHARD_JOB.sub('"job": "JOB"', found)
            # The earlier tree may lie inside this one, so it goes first.
            return found.replace(str(inputs), "TREE").replace(str(programs), "TREE")

        for command in commands:
            name, *words = (word.replace("TREE", str(inputs)) for word in shlex.split(command))
            done = subprocess.run(
                [programs / "build/bin" / name, *words], cwd=folder, env=env,
                stdin=subprocess.DEVNULL, capture_output=True, timeout=SECONDS_A_COMMAND,
            )
            outcome[f"exit status of {command}"] = str(done.returncode)
            outcome[f"output of {command}"] = text(done.stdout)
            outcome[f"errors of {command}"] = text(done.stderr)
        for path in sorted(folder.rglob("*")):
            if path.is_file():
                outcome[f"file {path.relative_to(folder)}"] = text(path.read_bytes())
    return outcome


def cache_folder(tree: Path) -> Path:
    """Outcomes depend on the programs and on how this file runs them."""
    parts = [*sorted((tree / "build/bin").iterdir()), Path(__file__)]
    digest = hashlib.sha256(bytes(tree) + b"".join(path.read_bytes() for path in parts))
    folder = RELEASES / "outcomes" / digest.hexdigest()[:16]
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def earlier_outcome(case: Case, tree: Path, cache: Path) -> Outcome:
    saved = cache / case[0].replace("/", ",")
    if not saved.exists():
        partial = saved.with_name(f"{saved.name}.{os.getpid()}")
        partial.write_text(json.dumps(run(case[1], tree, tree)))
        partial.rename(saved)
    outcome: Outcome = json.loads(saved.read_text())
    return outcome


def first_difference(old: str, new: str) -> list[str]:
    same = len(os.path.commonprefix([old, new]))
    start = max(old.rfind("\n", 0, same) + 1, same - CONTEXT)
    line = old.count("\n", 0, same) + 1
    return [
        f"    {sign} line {line}: " + (text[start:same + CONTEXT].split("\n")[0] or "(nothing)")
        for sign, text in (("-", old), ("+", new))
    ]


def differences(old: Outcome, new: Outcome, whole: bool) -> Iterator[str]:
    for place in {**old, **new}:
        if place not in old or place not in new:
            yield f"  {place}: only from {'the earlier' if place in old else 'this'} build"
        elif old[place] != new[place]:
            yield f"  {place}"
            if whole:
                before, after = old[place].splitlines(), new[place].splitlines()
                yield from difflib.unified_diff(before, after, "earlier", "this", lineterm="")
            else:
                yield from first_difference(old[place], new[place])


def is_chosen(name: str, words: list[str]) -> bool:
    return not words or any(re.search(f"(^|/){re.escape(word)}", name) for word in words)


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="./dev compare-release", description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add_release_arguments(parser)
    parser.add_argument("--only", nargs="+", default=[], metavar="WORD",
                        help="cases in whose name a part starts so: lab, harris, verify/lazy")
    parser.add_argument("--list", action="store_true", help="show the cases, and run none")
    parser.add_argument("--diff", action="store_true", help="show each difference whole")
    options = parser.parse_args()
    tree = chosen_release(options)
    cases = list(all_cases(tree))
    for word in options.only:
        if not any(is_chosen(name, [word]) for name, _ in cases):
            parser.error(f"no case is named '{word}'; --list shows them")
    cases = [case for case in cases if is_chosen(case[0], options.only)]
    if options.list:
        for name, commands in cases:
            print(name, *commands, sep="\n    ")
        return 0
    cache = cache_folder(tree)

    def differs(case: Case) -> bool:
        try:
            old, new = earlier_outcome(case, tree, cache), run(case[1], TOP, tree)
            found = list(differences(old, new, options.diff))
        except subprocess.TimeoutExpired as error:
            found = [f"  {error}"]
        if found:
            print("\n".join([case[0], *found]), flush=True)
        return bool(found)

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        count = sum(pool.map(differs, cases))
    print(f"{count} of {len(cases)} cases differ")
    return 1 if count else 0


if __name__ == "__main__":
    sys.exit(main())
