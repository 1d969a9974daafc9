"""`held` is never said of code that the search's model does not follow."""

import pytest

FLAGS = """#include "cset.h"
typedef struct box { SHARED(int) n; } box;
DESCRIBE(box, n);
typedef struct { SHARED(bool) in[8]; SHARED(box *) box; cset_lock locks[2]; } flags;
DESCRIBE(flags, in, box, locks);
static flags *create(void) {
    flags *s = NEW(flags);
    for (int i = 0; i < 40; i++)
        INIT(s->box, NEW(box));
    return s;
}
static bool add(flags *s, cset_key k) { return !SWAP(s->in[k], true); }
static bool drop(flags *s, cset_key k) { return SWAP(s->in[k], false); }
static bool has(flags *s, cset_key k) {
    %s
    return READ(s->in[k]);
}
SET_ALGORITHM(flags, create, add, drop, has, .name = "mine");
"""
RETRY = """#include "list/lazy.c"
static bool my_insert(list *set, cset_key key) {
    node *last = NULL;
    LOOP(%s) {
        window w = locate(set, key);
        LOCK(w.prev->lock);
        bool ok = validate(w);
        if (%s == last)
            (void)READ(w.prev->marked);
        if (ok && !w.found)
            WRITE(w.prev->next, new_node(key, w.curr));
        UNLOCK(w.prev->lock);
        if (ok)
            return !w.found;
        last = %s;
    }
}
SET_ALGORITHM(list, create, my_insert, delete_key, search_key, .name = "mine");
"""
SMALL = ("--threads", 2, "--ops", 1, "--keys", 2)
ONLY_FAILURES = ("--check", "linearizability")


@pytest.fixture
def verify(cset, tmp_path):
    """Gives the findings on a source."""

    def run(source, *options, status=None):
        (tmp_path / "mine.c").write_text(source)
        done = cset("verify", "mine.c", "--jobs", 1, "--json", "-", *options, status=status)
        return done.json["algorithms"][0]["properties"]

    return run


def assert_nothing_held(findings, cause):
    assert "held" not in {found["verdict"] for found in findings.values()}
    assert cause in findings["linearizability"]["note"]


@pytest.mark.parametrize("node", ["w.prev", "w.curr"])
def test_a_loop_that_omits_a_compared_reference_is_named(verify, node):
    omitted = verify(RETRY % ("", node, node), *SMALL, *ONLY_FAILURES, status=3)
    assert_nothing_held(omitted, "mine.c:4: insert behaves in two ways")
    verify(RETRY % ("last", node, node), *SMALL, *ONLY_FAILURES, status=0)


@pytest.mark.parametrize(
    "bit",
    ["b >> 3", "b >> 6", "b >> 12", "(b ^ (uintptr_t)s) >> 4", "b * 0x9e3779b97f4a7c15U >> 63"],
)
def test_a_hash_of_an_address_is_noticed(verify, bit):
    body = f"uintptr_t b = (uintptr_t)READ(s->box), i = ({bit}) & 1;"
    body += " LOCK(s->locks[i]); UNLOCK(s->locks[i]);"
    assert_nothing_held(verify(FLAGS % body, *SMALL, status=3), "mine.c:15: search does something")


def test_runs_of_the_machine_must_be_paths_of_the_model(verify):
    """Only on the machine is the box the 41st node."""
    body = "if (((uintptr_t)READ(s->box) >> 20 & 0xffffff) == %d) return true;"
    assert_nothing_held(verify(FLAGS % (body % 41), *SMALL, status=3), "on real nodes")
    verify(FLAGS % (body % 99), *SMALL, status=0)


def test_an_assertion_is_quoted_as_it_was_written(verify):
    found = verify(FLAGS % "ASSERT(TAG_OF(s));", *SMALL, status=1)["memory-safety"]
    assert "ASSERT(TAG_OF(s)) failed" in found["witness"]["text"]


@pytest.mark.parametrize(
    "names",
    [
        {"flags": "set", "has": "key"},
        {"flags": "key", "add": "set"},
        {"flags": "cset", "create": "cset_create", "add": "cset_insert", "has": "cset_search"},
    ],
)
def test_a_file_may_use_any_names(verify, names):
    source = FLAGS % ""
    for old, new in names.items():
        source = source.replace(old, new)
    verify(source, *SMALL, status=0)
