#!/usr/bin/python3
"""Grades a class of 100 for the lab with the most to check: in plain C, and written against cset.h.
An argument gives another size."""

import collections
import json
import sys
import tempfile
import zipfile
from dataclasses import dataclass

from measure import PROGRAMS, measure, target

TOP = PROGRAMS.parents[1]
CLASS_SIZE = 100
# One that does not compile, one that crashes, and one that never ends.
MISHAPS = ["return fuond;", "return *(volatile bool *)8;", "for (;;) {} return 0;"]


@dataclass(frozen=True)
class Cohort:
    name: str
    right: list[str]  # half of the class; these cost the most, since their searches run to the end
    others: list[str]
    sequential: str
    search: str  # the statement of `sequential` that a mishap replaces
    seconds: float
    status: int  # 3 where only the clock can stop the endless loop

    def answers(self, size: int) -> list[str]:
        start = (TOP / self.sequential).read_text()
        assert self.search in start
        texts = [start.replace(self.search, each) for each in MISHAPS]
        for number in range(size - len(texts)):
            names = self.right if number < size // 2 else self.others
            texts.append((TOP / names[number % len(names)]).read_text())
        return texts


COHORTS = [
    Cohort("plain C",
           right=["tests/labs/sp-all.c"],
           others=["labs/sp-all/start.c", "examples/plain/lazy_list.c",
                   "examples/plain/harris_list.c", "tests/plain/lazy_lock_order.c",
                   "tests/plain/lazy_lost_insert.c"],
           sequential="labs/coarse/start.c", search="return locate(key).curr->key == key;",
           seconds=180, status=0),
    Cohort("cset.h",
           right=[f"algos/list/{name}.c"
                  for name in ("fine", "lazy-sp", "vbl")],
           others=["algos/list/glock-version.c", "algos/list/lazy.c", "algos/broken/fine-printed.c",
                   "algos/broken/lazy-lock-order.c", "algos/broken/lazy-no-marks.c"],
           sequential="algos/list/seq.c", search="return locate(set, key).found;",
           seconds=120, status=3),
]


def grade(cohort: Cohort, size: int) -> bool:
    with tempfile.NamedTemporaryFile(suffix=".zip") as export:
        with zipfile.ZipFile(export.name, "w", zipfile.ZIP_DEFLATED) as as_canvas:
            for number, answer in enumerate(cohort.answers(size), start=1000):
                as_canvas.writestr(f"student_{number}_{number + size}_sp-all.c", answer)
        command = [PROGRAMS / "cset", "grade", "sp-all", export.name, "--jobs", 2, "--json", "-"]
        cost = measure(*command, status=cohort.status, repeat=1)
    grades = json.loads(cost.output)["grades"]
    outcomes = collections.Counter((each["status"], each["score"]) for each in grades)
    print(f"{len(grades)} submissions in {cohort.name}: {cost}, {cost.wall:.1f} s on the clock")
    for (status, score), count in outcomes.most_common():
        print(f"  {count:3} {status}" + ("" if score is None else f", {score} points"))
    # A grader that gave up early would be quick too.
    whole = target("full marks", outcomes["graded", 10], least=size // 2)
    return target("seconds on the clock", cost.wall, most=cohort.seconds) and whole


def main() -> int:
    size = int(sys.argv[1]) if len(sys.argv) > 1 else CLASS_SIZE
    return 0 if all([grade(cohort, size) for cohort in COHORTS]) else 1


if __name__ == "__main__":
    sys.exit(main())
