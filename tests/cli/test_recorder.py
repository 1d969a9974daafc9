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


def build(root, folder, *sources, cc=os.environ.get("CC", "cc")):
    strict = ["-std=c11", "-Wall", "-Wextra", "-Wshadow", "-Werror", "-pthread"]
    compiler = [cc, *strict, f"-I{root}/traces/recorder"]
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


@pytest.mark.parametrize("spec, put, take, status",
                         [("queue", "enqueue", "dequeue", 0), ("stack", "push", "pop", 1)])
def test_an_object_is_judged_by_its_spec(root, cset_audit, tmp_path, spec, put, take, status):
    (tmp_path / "main.c").write_text(f"""#include "cset_record.h"
        int main(void) {{
            cset_record_open("t.json", "first-in-first-out", "{spec}");
            for (int i = 1; i <= 2; i++) {{ CSET_INVOKE("{put}", i); CSET_RETURN_NOTHING(); }}
            for (int i = 1; i <= 2; i++) {{ CSET_INVOKE_KEYLESS("{take}"); CSET_RETURN_VALUE(i); }}
            CSET_INVOKE_KEYLESS("{take}"); CSET_RETURN_EMPTY();
            return !cset_record_close();
        }}""")
    subprocess.run([build(root, tmp_path, "main.c")], cwd=tmp_path, check=True)
    assert json.loads((tmp_path / "t.json").read_text())["spec"] == spec
    [found] = cset_audit("--json", "-", "t.json", status=status).json["algorithms"]
    assert found["properties"]["linearizability"]["verdict"] == ["held", "violated"][status]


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


LIST = """#include "cset_record.h"
typedef struct node { struct node *_Atomic next; _Atomic bool gone; _Atomic int rank[2]; } node;
static struct { %s } set;
static node tail, early, late;
int main(void) {
    const int64_t big = INT64_C(1) << 60;
    node *head = &set.head;
    cset_record_open("t.json", "mine", "list");
    %s
    CSET_NODE(&tail, CSET_PLUS_INFINITY); CSET_NODE(&early, big);
    CSET_WRITE(&early, next, &tail); CSET_WRITE(head, next, &early); CSET_WRITE(&set, size, 1);
    CSET_WRITE_AT(&early, rank, 1, CSET_READ_AT(&early, rank, 0) + CSET_READ(&early, gone));
    CSET_INVOKE("insert", big - 1);
    CSET_BEGIN_PARSE(); node *after = CSET_READ(head, next); CSET_END_PARSE();
    CSET_BEGIN_MODIFY(); CSET_NODE(&late, big - 1); CSET_WRITE(&late, next, after);
    CSET_WRITE(head, next, &late); %s CSET_END_MODIFY(true);
    CSET_RETURN(true);
    cset_record_contents((int64_t[]){big - 1, big}, %d);
    return !cset_record_close();
}"""
ROOT, HEAD = "CSET_ROOT(&set);", "CSET_NODE(head, CSET_MINUS_INFINITY);"


def audit_program(root, cset_audit, folder, source, **compiler):
    (folder / "main.c").write_text(source)
    subprocess.run([build(root, folder, "main.c", **compiler)], cwd=folder, check=True)
    result = cset_audit("--json", "-", "t.json", status=None)
    assert result.stderr == ""
    return result.json["algorithms"][0]["properties"]


@pytest.mark.parametrize(
    "members, order, cc",
    [
        ("node head; int size;", ROOT + HEAD, "cc"),
        ("node head; int size;", HEAD + ROOT, "cc"),
        ("int size; node head;", ROOT + HEAD, "cc"),
        ("node head; int size;", ROOT + HEAD, "clang"),
    ],
)
def test_prefilled_list_of_large_keys_with_its_head_in_the_root(
    root, cset_audit, tmp_path, members, order, cc
):
    if not shutil.which(cc):
        pytest.skip(f"there is no {cc}")
    found = audit_program(root, cset_audit, tmp_path, LIST % (members, order, "", 2), cc=cc)
    assert found["linearizability"] == {"verdict": "held", "cases": 2}
    assert found["SP9"]["verdict"] == "held"


def test_that_list_with_a_lost_key_and_a_store_to_the_root(root, cset_audit, tmp_path):
    source = LIST % ("node head; int size;", ROOT + HEAD, "CSET_WRITE(&set, size, 2);", 1)
    found = audit_program(root, cset_audit, tmp_path, source)
    assert f"the contents lack {2**60}" in found["linearizability"]["witness"]["text"]
    assert found["SP9"]["verdict"] == "violated"


@pytest.mark.parametrize(
    "keys, first, contents, verdict",
    [
        ([-1, 5, 99], None, [5], "held"),  # sentinels with ordinary keys
        ([-1, 5, 99], None, [], "violated"),
        (["-inf", 5, 2**31 - 1], None, [5], "held"),
        (["-inf", 5, 99], None, [5], "violated"),
        ([], [5], [5], "held"),
        ([], [5], [], "violated"),
    ],
)
def test_initial_keys_of_a_prefilled_trace(cset_audit, keys, first, contents, verdict):
    events = [{"ev": "alloc", "node": 0, "root": True}]
    for node, key in enumerate(keys):
        events += [{"ev": "alloc", "node": node + 1, "key": key}]
        events += [{"ev": "write", "node": node, "field": "next", "value": f"@{node + 1}"}]
    events += [{"ev": "contents", "keys": first}] if first else []
    events += [{"ev": "invoke", "op": "search", "key": 7}, {"ev": "return", "result": False}]
    events += [{"ev": "contents", "keys": contents}]
    trace = {"format": "cset-trace", "version": 1, "prefilled": True}
    text = json.dumps(trace | {"events": [{"t": 0} | event for event in events]})
    found = cset_audit("--json", "-", "-", stdin=text, status=None).json["algorithms"][0]
    assert found["properties"]["linearizability"]["verdict"] == verdict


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
