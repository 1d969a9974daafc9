"""What cset says of the usual slips in a cset.h file, ahead of the compiler."""

import re
import shutil

import pytest

FILE = """\
#include <pthread.h>
#include "cset.h"
typedef SHARED(struct node *) link;
typedef struct node {
    FIXED(cset_key) key;
    link next, skips[2];
    SHARED(bool) marked;
    cset_lock lock;
} node;
DESCRIBE(node, key, next, skips, marked, lock);
typedef struct { node *next; } window;
#define IS_MARKED(one) READ((one)->marked)
static node *create(void) { return NEW(node); }
static cset_key key_of(node *one) { return READ(one->key); }
static cset_key twice(node *one) { return 2 * key_of(one); }
static bool visit(node *prev, cset_key key) {
    window w = {prev};
    node *curr = w.next;
    BODY
    return curr == prev;
}
SET_ALGORITHM(node, create, visit, visit, visit, .name = "mine");
"""
BODY_LINE = 19
COMPILERS = [name for name in ("gcc", "clang") if shutil.which(name)]


def said(cset, old, new, compiler="cc", status=2, name="mine.c"):
    (cset.cwd / name).write_text(FILE.replace(old, new).replace("BODY", ""))
    return cset("use", name, env={"CC": compiler}, status=status).stderr.splitlines()


@pytest.mark.release_only
@pytest.mark.parametrize("compiler", COMPILERS)
@pytest.mark.parametrize(
    "old, new, line, fix",
    [
        ("SHARED(bool) marked", "bool marked", 7, "declare it as `SHARED(bool) marked;`."),
        ("link next,", "_Atomic(struct node *) next; link", 6, "`SHARED(struct node *) next;`"),
        ("cset_lock lock;", "cset_lock lock; int n[2];", 8, "n[2];`, and add it to DESCRIBE"),
        ("marked, lock)", "lock)", 10, "every member of node: add `marked`"),
        ("DESCRIBE(", "// ", 13, "add `DESCRIBE(node, key, next, skips, marked, lock);`"),
        ("cset_lock lock", "pthread_mutex_t lock", 8, "put `cset_lock lock;` in a node"),
        ("BODY", "pthread_mutex_lock(&curr->lock);", BODY_LINE, "`LOCK(node->lock)`"),
        ("BODY", "LOCK(&curr->lock);", BODY_LINE, "write `LOCK(curr->lock)`"),
        ("BODY", "UNLOCK(curr);", BODY_LINE, "as in `curr->lock`"),
        ("BODY", "cset_lock *held = &curr->lock; LOCK(held);", BODY_LINE, "write `*held`"),
        ("BODY", "CAS(prev->next, &curr, NULL);", BODY_LINE, "drop the `&`"),
        ("BODY", "if (w.next->key < key) {}", BODY_LINE, "write `READ(w.next->key)`"),
        ("BODY", "WRITE(prev->next, curr->skips[1]);", BODY_LINE, "`READ(curr->skips[1])`"),
        ("BODY", "key = READ(prev->next->key);", BODY_LINE, "write `READ(prev->next)`"),
        ("BODY", "prev->next = curr;", BODY_LINE, "write `WRITE(prev->next, curr)`"),
    ],
)
def test_a_slip_gets_one_sentence_first(cset, compiler, old, new, line, fix):
    first, second, *_, last = said(cset, old, new, compiler)
    assert first.startswith(f"mine.c:{line}: ") and fix in first
    assert not re.match(r"mine.c:\d+: ", second)
    assert last.endswith(f"mine.c does not compile; start with {first}")


@pytest.mark.parametrize("compiler", COMPILERS)
def test_a_slip_is_found_whatever_the_files_name(cset, compiler):
    first = said(cset, "BODY", "key = curr->key;", compiler, name='é "1".c')[0]
    assert first.startswith(f'é "1".c:{BODY_LINE}: `curr->key` is shared')


@pytest.mark.parametrize(
    "body",
    [
        "link *l = &curr->next; oops = w.next && IS_MARKED(curr) && READ((curr->skips[0])) && l;",
        "key = sizeof curr->key + sizeof(curr->next) + !PROTECT(0, curr->next) + oops; // a->key",
        "READ(curr->",
        "}}) ]; struct { DESCRIBE(",
    ],
)
def test_another_mistake_is_left_to_the_compiler(cset, body):
    assert said(cset, "BODY", body)[-1].endswith("mine.c does not compile")


UNSEQUENCED = [
    "key = READ(prev->key) < READ(curr->key);",
    "WRITE(READ(prev->next)->next, READ(curr->next));",
    "key = twice(prev) + (key ? 1 : key_of(curr));",
    "visit(READ(prev->next), key && IS_MARKED(curr));",
    "curr = READ(READ(prev->next)->skips[READ(curr->key)]);",
    "cset_key both[] = {key_of(prev), key_of(curr)}; both[key_of(prev)] = 0;",
    "cset_key some[2]; some[key_of(prev)] = key_of(curr); key = some[0];",
    "if (key) { key = TRYLOCK(prev->lock) & TRYLOCK(curr->lock); }",
]
SEQUENCED = """
    WRITE(prev->next, READ(READ(curr->next)->next));
    key = IS_MARKED(prev) || IS_MARKED(curr) ? key_of(prev) : key_of(curr);
    cset_key one = key_of(prev), other = (key_of(prev), key_of(curr));
    if (IS_MARKED(prev)) LOCK(prev->lock); else { LOCK(curr->lock); } UNLOCK(curr->lock);
    for (key = key_of(prev); key_of(curr); key_of(prev), key_of(curr)) key_of(curr);
    do { key_of(prev); } while (key_of(curr));
    key = (cset_key)sizeof(key_of(prev) + key_of(prev)) + key_of(curr) + one + other;
    switch (key_of(prev)) { case 1: key_of(curr); }
"""


@pytest.mark.parametrize("compiler", COMPILERS)
def test_unsequenced_accesses_get_a_warning_and_the_file_runs(cset, compiler):
    told = said(cset, "BODY", "\n".join(UNSEQUENCED) + SEQUENCED, compiler, status=0)
    warnings = [line for line in told if "unsequenced" in line]
    assert sorted(int(line.split(":")[1]) - BODY_LINE for line in warnings) == list(
        range(len(UNSEQUENCED))
    )
    assert any("`READ(prev->key)` and `READ(curr->key)` in either order" in line for line in told)


def test_every_macro_that_takes_a_field_or_a_lock_is_known(root):
    header = (root / "algos/cset.h").read_text()
    macros = re.findall(r"^#define (\w+)\((?:slot, )?(?:field|lock)\b", header, re.MULTILINE)
    known = re.findall(r"\w+", (root / "frontend/cset_h/macros.h").read_text())
    assert len(macros) > 20 and set(macros) <= set(known)
