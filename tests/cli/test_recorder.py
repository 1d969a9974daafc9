"""Programs that record themselves: with cset_record.h, and with the manual's sketches."""

import json
import os
import re
import shutil
import subprocess
import sys

import jsonschema
import pytest

pytestmark = pytest.mark.release_only

PRELUDE = """#include "cset_record.h"
struct node { struct node *next[2]; _Atomic uintptr_t link; short count; bool flag; int spin;
              pthread_mutex_t lock; };
int main(int count, char **words) {
    static struct node a, b = {.lock = PTHREAD_MUTEX_INITIALIZER};
    if (!cset_record_open(words[count - 1], "say \\"hi\\"", "list")) return 1;
    CSET_ROOT(&a);
"""


def build(root, folder, *sources):
    strict = ["-std=c11", "-Wall", "-Wextra", "-Wshadow", "-Werror", "-pthread"]
    compiler = [os.environ.get("CC", "cc"), *strict, f"-I{root}/traces/recorder"]
    subprocess.run([*compiler, *sources], cwd=folder, check=True)
    return folder / "a.out"


def run(root, folder, body, path="t.json", other="int unused;"):
    (folder / "main.c").write_text(PRELUDE + body + "return !cset_record_close(); }")
    (folder / "other.c").write_text('#include "cset_record.h"\n' + other)
    program = build(root, folder, "main.c", "other.c")
    return subprocess.run([program, path], cwd=folder, capture_output=True, text=True)


def test_worked_example(root, cset_audit, tmp_path):
    program = build(root, tmp_path, root / "traces/examples/recorded_list.c")
    subprocess.run([program, "t.json"], cwd=tmp_path, check=True)
    schema = json.loads((root / "traces/schema/trace.schema.json").read_text())
    trace = json.loads((tmp_path / "t.json").read_text())
    jsonschema.validate(trace | {"events": trace["events"][:200]}, schema)
    result = cset_audit("--json", "-", "t.json")
    found = result.json["algorithms"][0]["properties"]
    assert [name for name in found if found[name]["verdict"] == "violated"] == ["SP6"]
    assert found["linearizability"] == {"verdict": "held", "cases": 305}
    assert "recorded_list.c:" in found["SP6"]["witness"]["at"] and result.stderr == ""


def test_each_macro_does_what_it_records(root, cset_audit, tmp_path):
    body = """void elsewhere(void *); elsewhere(&b); int i = 1;
        CSET_WRITE_AT(&a, next, i, &b);
        if (CSET_READ_AT(&a, next, 1) != &b || a.next[0] || CSET_CAS_AT(&a, next, 0, &b, &a) ||
            !CSET_CAS(&b, link, 0, (uintptr_t)&a | 1) || CSET_FETCH_ADD(&b, count, -2) != 0 ||
            b.count != -2 || !CSET_TRYLOCK(&b, lock) || CSET_TRYLOCK(&b, lock)) return 2;
        CSET_UNLOCK(&b, lock); CSET_WRITE(&b, flag, 256); CSET_LOCKED(&b, spin);
        CSET_UNLOCKING(&b, spin); CSET_WAIT(); CSET_RETIRE(&b); CSET_FREE(&b); CSET_BLOCK(&b);"""
    other = "void elsewhere(void *node) { CSET_NODE(node, 7); }"
    assert run(root, tmp_path, body, other=other).returncode == 0
    events = json.loads((tmp_path / "t.json").read_text())["events"]
    assert [list(event.values())[1:-1] for event in events[1:]] == [
        ["alloc", 2, 7],
        ["write", 1, "next[1]", "@2"],
        ["read", 1, "next[1]", "@2"],
        ["cas", 1, "next[0]", "@2", "@1", 0, False],
        ["cas", 2, "link", 0, "@1|1", 0, True],
        ["rmw", 2, "count", -2],
        ["trylock", 2, "lock", True],
        ["trylock", 2, "lock", False],
        ["unlock", 2, "lock"],
        ["write", 2, "flag", True],
        ["lock", 2, "spin"],
        ["unlock", 2, "spin"],
        ["wait"],
        ["retire", 2],
        ["free", 2],
        ["alloc", 3],
    ]
    assert 'say "hi"' in cset_audit("t.json").stdout


@pytest.mark.parametrize(
    "body, path, cause",
    [
        ("CSET_WRITE(&b, count, 1);", "t.json", "main.c:8: this block had no CSET_NODE"),
        ("CSET_WRITE(&a, next[1], &b);", "t.json", "main.c:8: an array's element"),
        ("(void)b;", "/dev/full", "No space left"),
    ],
)
def test_faults_are_reported(root, tmp_path, body, path, cause):
    done = run(root, tmp_path, body, path)
    assert done.returncode == 1 and cause in done.stderr


PYTHON_USE = """
recorded(1, "insert", 7, lambda key: True)
recorded(2, "search", 7, lambda key: False)
save("t.json")
"""
JAVA_USE = """class Use { public static void main(String[] words) throws Exception {
    var recorder = new Recorder();
    recorder.run(1, "insert", 7, new java.util.HashSet<Long>()::add);
    recorder.run(2, "search", 7, new java.util.HashSet<Long>()::contains);
    recorder.save("t.json");
} }
"""
SKETCHES = [
    (sys.executable, "use.py", -2, "%s" + PYTHON_USE),
    ("java", "Use.java", -1, JAVA_USE + "%s"),
]


@pytest.mark.parametrize("runner, name, block, use", SKETCHES, ids=["python", "java"])
def test_sketches_of_the_manual(root, cset_audit, tmp_path, runner, name, block, use):
    if runner == "java" and not shutil.which("javac"):
        pytest.skip("there is no JDK")
    blocks = re.findall(r"(?s)\.Bd.*?\n(.*?)\.Ed", (root / "man/cset-record.3").read_text())
    (tmp_path / name).write_text(use % blocks[block].replace("\\e", "\\"))
    subprocess.run([runner, name], cwd=tmp_path, check=True)
    assert "A's insert 7 returned true" in cset_audit("t.json", status=1).stdout
