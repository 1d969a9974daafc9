"""The rules of docs/architecture.md. Each detector is also tried on a small, made-up tree."""

import os
import re
from collections import defaultdict
from pathlib import Path

import pytest

# Low to high. A folder includes only itself and those before it; "." stands for the loose files.
ORDER = {
    "": "base algos traces report spec sp_audit engine explore native frontend course cli".split(),
    "explore": """traced scenario automaton state monitors executions witness bfs liveness search
                  random shrink follow_up schedules . orders""".split(),
}
AUDITOR = {"base", "traces", "report", "spec", "sp_audit"}
# Users' programs, and algorithms: each is compiled alone, and all name their `node` alike.
STANDALONE = ("algos/", "traces/examples/", "traces/recorder/")
INCLUDE_PATH = ["", "algos", "traces/recorder"]

COMMENT_OR_LITERAL = re.compile(r"""/\*.*?\*/|//[^\n]*|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'""", re.S)
DECIDED = r"(?:HELD|VIOLATED|UNKNOWN)\b"
ASSIGNMENT = re.compile(
    rf"(?:\.|->)verdict\s*=(?!=)|(?:(?<![=!<>])=|\breturn|[?:]|\(finding\)\s*\{{)\s*{DECIDED}"
)


def read_tree(root):
    paths = (path for folder in ORDER[""] for path in sorted((root / folder).rglob("*.[ch]")))
    return {str(path.relative_to(root)): path.read_text() for path in paths}


def code_of(text):
    return COMMENT_OR_LITERAL.sub(lambda found: " " + "\n" * found[0].count("\n"), text)


def includes(tree):
    """Pairs of a file and one that it includes. What the tree lacks keeps the name as written."""
    for source, text in tree.items():
        for name in re.findall(r'^\s*#\s*include "(.+?)"', text, re.MULTILINE):
            folders = [os.path.dirname(source), *INCLUDE_PATH]
            paths = (os.path.normpath(os.path.join(folder, name)) for folder in folders)
            yield source, next((path for path in paths if path in tree), name)


def crossings(tree):
    """Each include that leaves its folder, as seen from the lowest folder that holds both files:
    that folder, and the parts of it that the include goes from and to."""
    for source, header in includes(tree):
        ends = [Path(source).parent.parts, Path(header).parent.parts]
        if ends[0] != ends[1]:
            common = os.path.commonprefix(ends)
            start, end = ((*parts, ".")[len(common)] for parts in ends)
            yield "/".join(common), start, end, f"{source} -> {header}"


def rings(tree):
    """The includes that lie on a ring of folders."""
    found = list(crossings(tree))
    successors = defaultdict(set)
    for folder, start, end, _ in found:
        successors[folder, start].add(end)

    def reachable(folder, start):
        seen, waiting = set(), {start}
        while waiting:
            seen.add(part := waiting.pop())
            waiting |= successors[folder, part] - seen
        return seen

    return [include for folder, start, end, include in found if start in reachable(folder, end)]


def upward_includes(tree):
    """A folder that has no place in the order counts too."""
    return [
        include
        for folder, start, end, include in crossings(tree)
        if (order := ORDER.get(folder))
        and (start not in order or end not in order[: order.index(start)])
    ]


def auditor_includes_of_algorithms(tree):
    """cset-audit judges any recorder's traces, so it knows algos/cset/ and no algorithm."""
    return [
        f"{source} -> {header}"
        for source, header in includes(tree)
        if source.split("/")[0] in AUDITOR
        and header.startswith("algos/")
        and not header.startswith("algos/cset/")
    ]


def includes_that_leave_algos(tree):
    """Users compile against that folder alone."""
    return [
        f"{source} -> {header}"
        for source, header in includes(tree)
        if source.startswith("algos/") and not header.startswith("algos/")
    ]


def parts_headers(tree):
    return [name for name in tree if re.search(r"(parts|private|internal|impl)\.h$", name)]


def defined_types(text):
    """`typedef struct x x;` only declares x. It is defined where `struct x` gets its members."""
    code = re.sub(r"^\s*#(?:.*\\\n)*.*", "", code_of(text), flags=re.MULTILINE)
    code = re.sub(r"\btypedef\s+(?:struct|union)\s+(\w+)\s+\1\s*;", "", code)
    names = set(re.findall(r"\b(?:struct|union|enum)\s+(\w+)\s*\{", code))
    removed = True
    while removed:
        code, removed = re.subn(r"\{[^{}]*\}", " ", code)
    for declaration in re.findall(r"\btypedef\b([^;]*);", code):
        shapes = r"\(\s*\*\s*(\w+)\s*\)\s*\(", r"(\w+)\s*(?:\[.*\])?\s*$", r"(\w+)\s*\("
        names.add(next(filter(None, (re.search(shape, declaration) for shape in shapes)))[1])
    return names


def types_with_two_meanings(tree):
    homes = defaultdict(list)
    for source, text in tree.items():
        if not source.startswith(STANDALONE):
            for name in defined_types(text):
                homes[name].append(source)
    return [f"{name}: {' '.join(files)}" for name, files in sorted(homes.items()) if files[1:]]


def verdicts_decided_in_cli(tree):
    return [
        f"{source}:{code.count(chr(10), 0, found.start()) + 1}"
        for source, text in tree.items()
        if source.startswith("cli/")
        for code in [code_of(text)]
        for found in ASSIGNMENT.finditer(code)
    ]


DETECTORS = [
    rings, upward_includes, auditor_includes_of_algorithms, includes_that_leave_algos,
    parts_headers, types_with_two_meanings, verdicts_decided_in_cli,
]


@pytest.fixture(scope="module")
def tree(root):
    return read_tree(root)


@pytest.mark.parametrize("detector", DETECTORS)
def test_the_tree_has_no(tree, detector):
    found = detector(tree)
    assert not found, "\n".join(found)


def test_the_detectors_see_the_whole_tree(root, tree):
    others = {"bench", "build", "examples", "labs", "tests", "tools"}
    with_code = {path.name for path in root.glob("[!.]*/") if any(path.rglob("*.[ch]"))}
    assert with_code - others == set(ORDER[""])
    assert [pair for pair in includes(tree) if pair[1] not in tree] == []
    assert {"verdict", "finding", "report"} <= defined_types(tree["report/report.h"])


def made_up(*edges):
    """A tree that has just these includes, each written "SOURCE -> HEADER"."""
    files = defaultdict(str)
    for source, header in (edge.split(" -> ") for edge in edges):
        files[source] += f'#include "{header}"\n'
        files[header] += ""
    return dict(files)


@pytest.mark.parametrize("ring", [
    ["a/x.c -> b/y.h", "b/y.c -> a/x.h"],
    ["a/p/x.c -> a/q/x.h", "a/q/x.c -> a/r/x.h", "a/r/x.c -> a/p/x.h"],
    ["a/x.c -> a/sub/y.h", "a/sub/y.c -> a/z.h"],
    ["a/p/deep/x.c -> a/q/x.h", "a/q/x.c -> a/p/x.h"],
])
def test_a_ring_is_found_and_a_chain_is_not(ring):
    beside = ["c/x.c -> a/x.h", "a/x.c -> a/x.h", "a/x.c -> d/x.h"]
    assert sorted(rings(made_up(*ring, *beside))) == sorted(ring)
    assert rings(made_up(*ring[1:], *beside)) == []


def test_a_relative_include_does_not_hide_a_ring():
    tree = {"a/x.h": '#include "sub/y.h"', "a/sub/y.h": '#include "../x.h"'}
    assert rings(tree) == ["a/x.h -> a/sub/y.h", "a/sub/y.h -> a/x.h"]


@pytest.mark.parametrize("detector, bad, good", [
    (upward_includes, "spec/x.c -> engine/sim/y.h", "engine/sim/x.c -> spec/y.h"),
    (upward_includes, "explore/bfs/x.c -> explore/y.h", "explore/x.c -> explore/bfs/y.h"),
    (upward_includes, "explore/new/x.c -> explore/bfs/y.h", "cli/new/x.c -> cli/view/y.h"),
    (upward_includes, "cli/x.c -> tests/y.h", "cli/x.c -> cli/y.h"),
    (auditor_includes_of_algorithms, "spec/x.c -> algos/cset.h", "engine/x.c -> algos/cset.h"),
    (includes_that_leave_algos, "algos/list/x.c -> base/y.h", "algos/list/x.c -> algos/y.h"),
])
def test_a_forbidden_include_is_found(detector, bad, good):
    assert detector(made_up(bad, good)) == [bad]


def test_a_parts_header_is_found():
    tree = dict.fromkeys(["a/x_parts.h", "a/partition.h", "a/internal_bst.h", "a/x_private.h"], "")
    assert parts_headers(tree) == ["a/x_parts.h", "a/x_private.h"]


@pytest.mark.parametrize("definition", [
    "typedef struct {\n    struct { int a; } inner;\n} graph;",
    "typedef enum { ONE } graph;",
    "typedef ARRAY(int) graph;",
    "typedef int graph[3];",
    "typedef bool graph(int from, int to);",
    "typedef bool (*graph)(int from);",
    "struct graph { int a; };",
])
def test_a_second_meaning_of_a_type_is_found(definition):
    quiet = {
        "a/graph.h": "typedef struct graph graph; /* typedef int graph; */",
        "a/graph.c": "struct graph { int size; };",
        "a/user.c": "typedef struct { graph *graph; } user; typedef void visit(graph *graph);",
    }
    assert types_with_two_meanings(quiet) == []
    assert types_with_two_meanings({**quiet, "b/x.c": definition}) == ["graph: a/graph.c b/x.c"]


@pytest.mark.parametrize("decision", [
    "found->verdict = worse;", "f = (finding){.verdict = UNTESTED};", "f = (finding){HELD};",
    "return UNKNOWN;", "verdict v = VIOLATED;", "keep(ok ? HELD : other);",
])
def test_a_verdict_decided_in_cli_is_found(decision):
    reading = 'if (f.verdict == HELD || v >= UNKNOWN) show(VIOLATED, "a = HELD"); /* = HELD */\n'
    tree = {"cli/x.c": reading + decision, "spec/x.c": decision}
    assert verdicts_decided_in_cli(tree) == ["cli/x.c:2"]
