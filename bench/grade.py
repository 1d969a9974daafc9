#!/usr/bin/python3
"""Grades a class of 100 for the lab with the most to check."""

import collections
import json
import sys
import tempfile
from pathlib import Path

from measure import PROGRAMS, measure, target

ALGORITHMS = PROGRAMS.parents[1] / "algos"
CLASS_SIZE = 100
# Right answers cost the most, since their searches run to the end.
RIGHT = ["list/fine.c", "list/lazy-sp.c", "list/vbl.c", "list/harris-sp.c", "list/versioned.c"]
PARTLY = ["list/glock-version.c", "list/lazy.c"]
WRONG = ["broken/fine-printed.c", "broken/lazy-lock-order.c", "broken/lazy-no-marks.c"]
MISHAPS = ["return fuond;", "return *(volatile bool *)8;", "for (;;) {} return 0;"]


def answers() -> list[str]:
    sequential = (ALGORITHMS / "list/seq.c").read_text()
    texts = [sequential.replace("return locate(set, key).found;", each) for each in MISHAPS]
    usual = [(ALGORITHMS / name).read_text() for name in RIGHT + PARTLY + WRONG]
    return texts + [usual[i % len(usual)] for i in range(CLASS_SIZE - len(texts))]


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        for number, answer in enumerate(answers()):
            Path(folder, f"student{number}.c").write_text(answer)
        command = [PROGRAMS / "cset", "grade", "sp-all", folder, "--json", "-"]
        cost = measure(*command, status=3, repeat=1)
    grades = json.loads(cost.output)["grades"]
    outcomes = collections.Counter((each["status"], each["score"]) for each in grades)
    for (status, score), count in outcomes.most_common():
        print(f"  {count:3} {status}" + ("" if score is None else f", {score} points"))
    print(f"{len(grades)} submissions: {cost}, {cost.wall:.1f} s on the clock")
    return 0 if target("seconds on the clock", cost.wall, most=120) else 1


if __name__ == "__main__":
    sys.exit(main())
