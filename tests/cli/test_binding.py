"""From a path to plain C to an algorithm: directives, binding by names, adapters and shapes."""

import json
import shutil

import pytest

pytestmark = pytest.mark.skipif(not shutil.which("clang"), reason="plain C needs clang")

# A sequential sorted list. `put`, `take` and `get` are for each case to wrap in its own style.
CORE = """
#include <errno.h>
#include <stdbool.h>
#include <stdlib.h>
typedef struct node { int item; void *payload; struct node *next; } node;
typedef struct { node *first; } bag;
static node **place(node **link, int k) {
    while (*link && (*link)->item < k) link = &(*link)->next;
    return link;
}
static node *get(node **head, int k) {
    node *n = *place(head, k);
    return n && n->item == k ? n : 0;
}
static bool put(node **head, int k) {
    if (get(head, k)) return false;
    node **link = place(head, k), *n = calloc(1, sizeof *n);
    n->item = k; n->next = *link; *link = n;
    return true;
}
static bool take(node **head, int k) {
    node *n = get(head, k);
    if (n) { *place(head, k) = n->next; free(n); }
    return n;
}
"""
GLOBAL = """static node *root;
int add(int k) { return put(&root, k); }
int delete(int k) { return take(&root, k); }
int member(int k) { return !!get(&root, k); }
"""
STYLES = {
    "global root, static, beside a main": (
        GLOBAL.replace("\nint ", "\nstatic int ")
        + "int main(void) { return add(1) + delete(1) + member(1); }",
        "insert is add, delete is delete, search is member",
    ),
    "error codes, a value and an out-parameter": (
        """bag *KvCreate(void) { return calloc(1, sizeof(bag)); }
        int KvInsert(bag *b, long key, const void *v) { return put(&b->first, key) ? 0 : -EEXIST; }
        int KvDelete(bag *b, long key) { return take(&b->first, key) ? 0 : -ENOENT; }
        int KvLookup(bag *b, long key, void **v) {
            node *n = get(&b->first, key);
            if (n) *v = n->payload;
            return n ? 0 : -ENOENT;
        }""",
        "create is KvCreate, insert is KvInsert == 0, delete is KvDelete == 0",
    ),
    "filled through a pointer; a node or -1 returned": (
        """void s_init(bag *b) { b->first = NULL; }
        node *s_insert(int k, bag *b) { return put(&b->first, k) ? get(&b->first, k) : NULL; }
        long s_remove(int k, bag *b) { return take(&b->first, k) ? k : -1; }
        void s_find(int k, bag *b, bool *found) { *found = get(&b->first, k); }""",
        "create is s_init, insert is s_insert, delete is s_remove >= 0, search is s_find",
    ),
    "a pointer to the head, and no create": (
        """node *new_node(int k) { return NULL; }
        bool insertKey(node **head, int k) { return put(head, k); }
        bool removeKey(node **head, int k) { return take(head, k); }
        node *findKey(node *head, int k) { abort(); }
        bool containsKey(node *head, int k) { return get(&head, k); }""",
        ": insert is insertKey, delete is removeKey, search is containsKey (not findKey)",
    ),
    "frees its values": (
        """static node *root;
        int m_add(int k, void *v) { return put(&root, k) && (get(&root, k)->payload = v); }
        int m_remove(int k) {
            if (get(&root, k)) free(get(&root, k)->payload);
            return take(&root, k);
        }
        int m_search(int k) { return !!get(&root, k); }""",
        "insert is m_add",
    ),
}
SCRIPT = [("insert", 1), ("insert", 1), ("search", 1), ("delete", 1), ("delete", 1), ("search", 1)]


def write(tmp_path, text, name="mine.c"):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text(text)
    return name


def saved(cset, tmp_path, commands):
    done = cset("-e", f"{commands}; save run.json")
    return json.loads((tmp_path / "run.json").read_text()), done.stderr


def results(trace):
    return [event["result"] for event in trace["events"] if event["ev"] == "return"]


def assert_is_a_set(cset, tmp_path, path):
    steps = "; ".join(f"{op} {key}" for op, key in SCRIPT)
    trace, said = saved(cset, tmp_path, f"use {path} 2; {steps}")
    assert results(trace) == [True, False, True, True, False, False]
    return said


@pytest.mark.release_only
@pytest.mark.parametrize("style", STYLES)
def test_binds_by_names_and_says_what_it_chose(cset, tmp_path, style):
    code, choice = STYLES[style]
    assert choice in assert_is_a_set(cset, tmp_path, write(tmp_path, CORE + code))


@pytest.mark.release_only
@pytest.mark.parametrize(
    "old, new, doubt",
    [
        ("int member", "int has", "no function with an integer key has contains"),
        ("int add", "int insert(int k) { return 0; }\nint add", "either insert or add could be"),
        ("add(int k)", "add(int k, int tid)", "what to pass to add for 'int tid'"),
        ("int add(int k) { return", "void add(int k) {", "add returns void"),
        ("return put(&root, k);", "put(&root, k); return 1;", "add does not tell by its result"),
        ("&root", "&root->next", "no function has new, create or init"),
    ],
)
def test_says_what_is_in_doubt(cset, tmp_path, old, new, doubt):
    said = cset("verify", write(tmp_path, CORE + GLOBAL.replace(old, new)), status=2).stderr
    assert doubt in said and "cset new adapter.c --for mine.c" in said


@pytest.mark.release_only
@pytest.mark.parametrize(
    "first, status, words",
    [("void *p = malloc(1); free(p); free(p);", 1, "freed before"), ("system(0);", 3, "system")],
)
def test_a_global_root_binds_though_no_operation_ends(cset, tmp_path, first, status, words):
    code = CORE + GLOBAL.replace("{ return", "{ " + first + " return")
    assert words in cset("verify", write(tmp_path, code), status=status).stdout


@pytest.mark.release_only
def test_a_bug_in_solo_runs_is_no_doubt(cset, tmp_path):
    path = write(tmp_path, CORE + GLOBAL.replace("!!get(&root, k)", "k != 5 && get(&root, k)"))
    trace, _ = saved(cset, tmp_path, f"use {path}; insert 1; search 1; search 2")
    assert results(trace) == [True, True, False]


def test_a_drafted_adapter_works_from_another_folder(cset, tmp_path):
    code, _ = STYLES["error codes, a value and an out-parameter"]
    write(tmp_path, CORE, "include/core.h")
    write(tmp_path, '// cset: cflags -I ../include\n#include "core.h"\n' + code, "src/my list.c")
    (tmp_path / "check").mkdir()
    cset("new", "check/adapter.c", "--for", "src/my list.c")
    assert "== 0" in (tmp_path / "check/adapter.c").read_text()
    assert assert_is_a_set(cset, tmp_path, "check/adapter.c") == ""


@pytest.mark.release_only
def test_a_draft_with_a_gap_gives_no_verdict(cset, tmp_path):
    cset("new", "adapter.c", "--for", write(tmp_path, CORE + GLOBAL.replace("member", "has")))
    assert "has(int k)" in (tmp_path / "adapter.c").read_text()
    assert "write cset_search" in cset("verify", "adapter.c", status=2).stderr


@pytest.mark.parametrize(
    "directive, error",
    [
        ("source a.c", "did you mean 'sources'"),
        ("sources *.c", "there is no source *.c"),
        ("sources mine.c", "is a source already"),
        ("cflags -fplugin=x.so", "'-fplugin=x.so' is not allowed"),
        ("cflags -DA -o out", "'-o' is not allowed"),
        ("cflags @more", "'@more' is not allowed"),
        ("cflags -Inowhere", "there is no folder nowhere"),
        ("cflags -D", "-D needs a value"),
        ("cflags '-DA", "a quote is not closed"),
        ("structure heap", "structure takes one of list"),
        ("lock take", "ACQUIRE RELEASE"),
        ("spec", "nothing follows 'spec'"),
    ],
)
def test_a_bad_directive_is_named_with_its_line(cset, tmp_path, directive, error):
    said = cset("verify", write(tmp_path, f"\n// cset: {directive}\n"), status=2).stderr
    assert "mine.c:2: " in said and error in said


def test_no_shell_sees_a_directive_and_other_operations_make_an_object(cset, tmp_path):
    code = """/* cset: cflags '-DWORDS="$HOME `id`"' */
    long cset_length(void) { return sizeof WORDS - 1; }"""
    trace, _ = saved(cset, tmp_path, f"use {write(tmp_path, code)}; thread A: length; run")
    assert trace["structure"] == "object" and results(trace) == [len("$HOME `id`")]


def test_a_file_that_includes_a_built_in_one_is_not_plain(cset, tmp_path):
    write(tmp_path, '#include "list/lazy.c"\n', "parent.h")
    said = cset("verify", write(tmp_path, '#include "parent.h"\n'), status=2).stderr
    assert "it must end with SET_ALGORITHM" in said


ADAPTER = """
#include <stdlib.h>
typedef struct cell {{ {members} }} cell;
{code}
int cset_search(long k) {{ cell *c = *spot(k); return c && c->k == k; }}
int cset_delete(long k) {{ return 0; }}
"""
CHAIN = """
static cell **spot(long k) {
    cell **at = START;
    while (*at && (*at)->k < k) at = &(*at)->on;
    return at;
}
int cset_insert(long k) {
    cell **at = spot(k), *c = NEW;
    c->copy = k; c->k = k; c->on = *at; *at = c;
    return 1;
}"""
CELL = "long copy, k; struct cell *on;"
MALLOC = "#define NEW malloc(sizeof(cell))\n"
TREE = """static cell *top;
static cell **spot(long k) {
    cell **at = &top;
    while (*at && GOES_ON) at = k < (*at)->k ? &(*at)->lo : &(*at)->hi;
    return at;
}
static cell *leaf(long k) { cell *c = calloc(1, sizeof *c); c->k = k; return c; }
"""
SHAPES = {
    "list": (CELL, MALLOC + "static cell *top;\n#define START &top" + CHAIN, {"links": ["on"]}),
    "list in a pool": (
        CELL,
        "static cell *top, pool[20]; static int used;\n#define NEW &pool[used++]\n"
        "#define START &top" + CHAIN,
        {"links": ["on"]},
    ),
    "hash": (
        CELL,
        MALLOC + "static cell *bins[3];\n#define START &bins[k % 3]" + CHAIN,
        {"structure": "hash", "bucket_fields": ["bins"], "bucket_count": 3},
    ),
    "hash of its own": (
        CELL,
        MALLOC + "static cell *bins[2];\n#define START &bins[k / 2 % 2]" + CHAIN,
        {"structure": "hash", "bucket_of": {str(key): key // 2 % 2 for key in range(65)}},
    ),
    "internal tree": (
        "struct cell *hi, *lo; long k;",
        "#define GOES_ON (*at)->k != k\n"
        + TREE
        + "int cset_insert(long k) { *spot(k) = leaf(k); return 1; }",
        {"structure": "internal-bst", "links": ["lo", "hi"], "key_field": "k"},
    ),
    "external tree": (
        "struct cell *hi, *lo; long k;",
        "#define GOES_ON (*at)->lo\n"
        + TREE
        + """int cset_insert(long k) {
            cell **at = spot(k), *old = *at, *c = leaf(k);
            if (old) {
                cell *lo = k < old->k ? c : old, *hi = k < old->k ? old : c;
                c = leaf(hi->k); c->lo = lo; c->hi = hi;
            }
            *at = c;
            return 1;
        }""",
        {"structure": "external-bst", "links": ["lo", "hi"]},
    ),
}
SKIP_LIST = """static cell *top;
void cset_create(void) { top = calloc(1, sizeof *top); top->k = -1; top->size = 6 - LESS; }
static cell **at_level(long k, int level) {
    cell *c = top;
    for (int i = 5; i >= level; i--)
        while (c->up[i] && c->up[i]->k < k) c = c->up[i];
    return &c->up[level];
}
static cell **spot(long k) { return at_level(k, 0); }
int cset_insert(long k) {
    int height = 1;
    while (height < 6 && rand() % 2) height++;
    cell *c = calloc(1, sizeof *c);
    c->k = k; c->live = 1; c->size = height - LESS;
    for (int i = 0; i < height; i++) { cell **at = at_level(k, i); c->up[i] = *at; *at = c; }
    return 1;
}"""


@pytest.mark.release_only
@pytest.mark.parametrize("shape", SHAPES)
def test_recognizes_the_shape_whatever_the_names(cset, tmp_path, shape):
    members, code, header = SHAPES[shape]
    path = write(tmp_path, ADAPTER.format(members=members, code=code))
    trace, _ = saved(cset, tmp_path, f"use {path} 5 9")
    assert {"structure": "list", **header}.items() <= {"structure": "list", **trace}.items()
    assert {5, 9} <= {event.get("key") for event in trace["events"]}


@pytest.mark.parametrize("less, member", [(0, "height_field"), (1, "top_level_field")])
def test_a_skip_list_gets_the_heights_that_are_asked_for(cset, tmp_path, less, member):
    code = f"#define LESS {less}\n{SKIP_LIST}"
    members = "long k; int live, size; struct cell *up[6];"
    path = write(tmp_path, ADAPTER.format(members=members, code=code))
    trace, _ = saved(cset, tmp_path, f"use {path}; insert 1; insert 2; insert 4; insert 8")
    assert (trace["structure"], trace["links"], trace[member]) == ("skiplist", ["up"], "size")
    sizes = [e["value"] for e in trace["events"] if e.get("field") == "size" and e["ev"] == "write"]
    assert [size + less for size in sizes[1:]] == [1, 2, 3, 4]


@pytest.mark.release_only
def test_an_unknown_shape_costs_only_the_rules_that_need_it(cset, tmp_path):
    unsorted = (CORE + GLOBAL).replace("item < k", "item != k")

    def audit(directive):
        path = write(tmp_path, directive + unsorted)
        done = cset("-e", f"use {path} 2; insert 3; search 3; save run.json; audit --json out.json")
        assert done.returncode == 0
        return json.loads((tmp_path / "out.json").read_text())["algorithms"][0]["properties"]

    found = audit("")
    assert found["SP1"]["verdict"] == "held" and found["SP9"]["verdict"] == "untested"
    assert "// cset: structure list" in found["SP9"]["note"]
    assert audit("// cset: structure list\n")["SP9"]["verdict"] != "untested"
