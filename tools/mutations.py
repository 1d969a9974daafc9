"""Single faults, made mechanically in the text of a C file that is written against cset.h.

Each operator looks at one line, and gives the lines that replace it. It relies on the project's
formatting, by which an access stands on one line. A result that does not compile is no mutant.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

Edit = dict[int, str]
Operator = Callable[[list[str], int], Iterator[Edit]]

STORE = r"\s*(WRITE|INIT|CAS|FETCH_ADD|FETCH_OR)\(.*\);\s*$"


@dataclass(frozen=True)
class Mutant:
    operator: str
    line: int
    change: str
    text: str


def closing(line: str, opening: int) -> int:
    """The place after the bracket that closes the one at `opening`, or 0 if the line has none."""
    depth = 0
    for place in range(opening, len(line)):
        depth += {"(": 1, ")": -1}.get(line[place], 0)
        if depth == 0:
            return place + 1
    return 0


def calls(line: str, names: str) -> Iterator[tuple[str, str, str]]:
    """What comes before each whole call, the call, and what comes after."""
    for found in re.finditer(rf"\b(?:{names}) ?\(", line):
        if end := closing(line, found.end() - 1):
            start = found.start()
            yield line[:start], line[start:end], line[end:]


def drop_store(lines: list[str], at: int) -> Iterator[Edit]:
    if re.match(STORE, lines[at]):
        yield {at: ";"}


def drop_release(lines: list[str], at: int) -> Iterator[Edit]:
    if re.match(r"\s*(UNLOCK|UNLOCK_SHARED|REVERT|RETIRE|KEEP)\(.*\);\s*$", lines[at]):
        yield {at: ";"}


def drop_lock(lines: list[str], at: int) -> Iterator[Edit]:
    """With its unlocks in the same function, or the fault would be too easy to see."""
    if re.match(r"\s*LOCK(_SHARED)?\(.*\);\s*$", lines[at]):
        body = range(at, lines.index("}", at))
        unlocks = [each for each in body if lines[each].strip() == "UN" + lines[at].strip()]
        if unlocks:
            yield dict.fromkeys([at, *unlocks], ";")


def swap_statements(lines: list[str], at: int) -> Iterator[Edit]:
    first, second = lines[at], lines[at + 1]
    aligned = len(first) - len(first.lstrip()) == len(second) - len(second.lstrip())
    if aligned and re.match(r"\s*WRITE\(.*;\s*$", first):
        if re.match(r"\s*(WRITE|UNLOCK)\(.*;\s*$", second):
            yield {at: second, at + 1: first}


def trust_cas(lines: list[str], at: int) -> Iterator[Edit]:
    for before, call, after in calls(lines[at], "CAS"):
        if before.strip():
            yield {at: f"{before}({call}, true){after}"}


def cas_as_write(lines: list[str], at: int) -> Iterator[Edit]:
    for before, call, after in calls(lines[at], "CAS"):
        if parts := re.fullmatch(r"CAS\(([^,]*), (?:[^,(]|\([^()]*\))*, (.*)\)", call):
            yield {at: f"{before}(WRITE({parts[1]}, {parts[2]}), true){after}"}


def skip_test(lines: list[str], at: int) -> Iterator[Edit]:
    for before, call, after in calls(lines[at], "if"):
        yield {at: f"{before}if ({call.removeprefix('if ')} && false){after}"}


def drop_operand(lines: list[str], at: int) -> Iterator[Edit]:
    """Of && or ||: one part of a validation."""
    line = lines[at]
    for found in re.finditer(r" (&&|\|\|) ", line):
        end, depth = found.end(), 0
        while end < len(line) and (depth or not re.match(r"[);?]| &&| \|\|", line[end:])):
            depth += {"(": 1, ")": -1}.get(line[end], 0)
            end += 1
        start = found.start()
        if end < len(line):
            yield {at: line[:start] + line[end:]}


def replacing(*pairs: tuple[str, str]) -> Operator:
    def operator(lines: list[str], at: int) -> Iterator[Edit]:
        line = lines[at]
        for pattern, replacement in pairs:
            for found in re.finditer(pattern, line):
                start, end = found.span()
                yield {at: line[:start] + replacement + line[end:]}

    return operator


OPERATORS: dict[str, Operator] = {
    "drop a store": drop_store,
    "drop an unlock or a retire": drop_release,
    "drop a lock": drop_lock,
    "swap two statements": swap_statements,
    "trust a CAS": trust_cas,
    "write in place of a CAS": cas_as_write,
    "skip a test": skip_test,
    "drop an operand": drop_operand,
    "move a boundary": replacing(
        (" >= ", " > "), (" > ", " >= "), (" < ", " <= "), (" <= ", " < ")
    ),
    "give up in place of a restart": replacing((r"(?<=return )RESTART", "FAILED")),
    "take a neighbour": replacing((r"\bprev(?=->)", "curr"), (r"\bcurr(?=->)", "prev")),
}


def without_comments(source: str) -> list[str]:
    """With every line where it was."""
    bare = re.sub(r"/\*.*?\*/", lambda found: "\n" * found[0].count("\n"), source, flags=re.S)
    return [line.rstrip() for line in bare.split("\n")]


def mutants_of(source: str) -> Iterator[Mutant]:
    lines = without_comments(source)
    for at, line in enumerate(lines[:-1]):
        if not line.startswith(" ") or '"' in line or "ASSERT" in line:
            continue
        for name, operator in OPERATORS.items():
            for edit in operator(lines, at):
                text = "\n".join(edit.get(number, old) for number, old in enumerate(lines))
                yield Mutant(name, at + 1, f"{line.strip()} ⇒ {edit[at].strip()}", text)
