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


def set_of(fields, create="", add="", has="", more=""):
    """A correct set, with further members of its root, and statements that run first."""
    names = ", ".join(field.split()[-1] for field in fields)
    return f"""#include "cset.h"
typedef struct {{ SHARED(bool) in[8]; {"; ".join(fields)}; }} flags;
DESCRIBE(flags, in, {names});
static flags *create(void) {{ flags *s = NEW(flags); {create}; return s; }}
static bool add(flags *s, cset_key k) {{ {add}; return !SWAP(s->in[k], true); }}
static bool drop(flags *s, cset_key k) {{ return SWAP(s->in[k], false); }}
static bool has(flags *s, cset_key k) {{ {has}; return READ(s->in[k]); }}
SET_ALGORITHM(flags, create, add, drop, has, .name = "mine"{more});
"""


@pytest.mark.parametrize(
    ("kind", "left", "taken", "verdict"),
    [
        ("cset_lock", "LOCK(s->l)", "LOCK(s->l); UNLOCK(s->l)", "violated"),
        ("cset_version_lock", "LOCK(s->l)", "LOCK(s->l); UNLOCK(s->l)", "violated"),
        ("cset_shared_lock", "LOCK_SHARED(s->l)", "LOCK(s->l); UNLOCK(s->l)", "violated"),
        ("cset_shared_lock", "LOCK_SHARED(s->l)", "LOCK_SHARED(s->l); UNLOCK_SHARED(s->l)", "held"),
        ("cset_version_lock", "LOCK(s->l)", "ASSERT(!TRYLOCK_AT(s->l, 1))", "held"),
    ],
)
def test_a_lock_left_held_by_the_set_up_stays_held(verify, kind, left, taken, verdict):
    source = set_of([f"{kind} l"], add=left, has=taken)
    found = verify(source, "--initial", 1, "--thread", "search 1", status=int(verdict != "held"))
    assert found["deadlock-freedom"]["verdict"] == verdict


def test_an_initial_set_that_cannot_be_built_is_not_passed_over(verify):
    source = set_of(
        ["SHARED(int) unused"],
        add="int before = FETCH_ADD(MINE(flags)->unused, 1); ASSERT(before < 2)",
        more=", .thread_state = LAYOUT_OF(flags)",
    )
    found = verify(source, "--threads", 2, "--ops", 1, "--keys", 3, *ONLY_FAILURES, status=3)
    assert_nothing_held(found, "ASSERT(before < 2) failed")
    verify(source, *SMALL, *ONLY_FAILURES, status=0)


RETRIES_WHILE = """cset_version seen = VERSION(s->l);
    LOOP(seen) { cset_version now = VERSION(s->l); if (%s) break; seen = now; }"""
BUMP = "LOCK(s->l); UNLOCK(s->l);"
SEARCHES = (*SMALL, "--check", "wait-free-search")


@pytest.mark.parametrize(
    ("add", "has", "verdict"),
    [
        (BUMP, RETRIES_WHILE % "now <= seen", "violated"),
        (BUMP, RETRIES_WHILE % "now - seen < 4", "violated"),
        (BUMP, "(void)VERSION(s->l); (void)VERSION(s->l)", "unknown"),
        (BUMP, "(void)VERSION(s->l)", "held"),
        ("", RETRIES_WHILE % "now <= seen", "held"),
        (BUMP, "", "held"),
    ],
)
def test_versions_that_wrap_rule_no_starvation_out(verify, add, has, verdict):
    found = verify(set_of(["cset_version_lock l"], add=add, has=has), *SEARCHES)
    assert found["wait-free-search"]["verdict"] == verdict


def test_searches_can_starve_each_other(verify):
    notes_key = "LOOP() { cset_key hot = READ(s->hot); if (CAS(s->hot, hot, k)) break; }"
    found = verify(set_of(["SHARED(cset_key) hot"], has=notes_key), *SEARCHES)["wait-free-search"]
    assert found["verdict"] == "violated" and "B: search" in found["witness"]["scenario"]


def test_a_fault_that_only_an_endless_rival_reaches_is_reported(verify):
    counts = "int n = FETCH_ADD(s->n, 1); ASSERT(n < 9)"
    source = set_of(["SHARED(int) n"], add=counts, has="(void)READ(s->n)")
    found = verify(source, *SEARCHES, status=1)
    assert found["memory-safety"]["verdict"] == "violated"
    assert found["wait-free-search"]["verdict"] == "unknown"
    verify(source, *SMALL, *ONLY_FAILURES, status=0)


def test_every_integer_wraps_as_on_real_threads(cset, verify):
    types = [f"{sign}int{bits}_t" for sign in ("", "u") for bits in (8, 16, 32)] + ["char"]
    checks = [
        f"""{{ {name} top = ({name})(1ULL << (8 * sizeof top - 1)), most = ({name})(top - 1ULL);
        WRITE(t->n{i}, most); FETCH_ADD(t->n{i}, 1); ok &= CAS(t->n{i}, top, 0);
        FETCH_ADD(t->n{i}, -1); ok &= CAS(t->n{i}, ({name})-1, ({name})-1);
        FETCH_ADD(t->n{i}, 1); ok &= CAS(t->n{i}, 0, 0);
        FETCH_OR(t->n{i}, 1ULL << (8 * sizeof top - 1)); ok &= CAS(t->n{i}, top, 0); }}"""
        for i, name in enumerate(types)
    ]
    source = set_of(
        [f"SHARED({name}) n{i}" for i, name in enumerate(types)],
        has=f"flags *t = NEW(flags); bool ok = true; {' '.join(checks)} FREE(t); if (!ok) return 1",
    )
    verify(source, *SMALL, *ONLY_FAILURES, status=0)


STACK = """#include "cset.h"
typedef struct node { FIXED(cset_key) key; SHARED(struct node *) next; } node;
DESCRIBE(node, key, next);
typedef struct { SHARED(node *) top; SHARED(int) count, races; } stack;
DESCRIBE(stack, top, count, races);
static stack *create(void) { return NEW(stack); }
static cset_result push(void *root, cset_key key) {
    stack *s = root;
    node *n = NEW_KEYED(node, key);
    LOOP() {
        node *top = READ(s->top);
        INIT(n->next, top);
        %s
    }
    return NO_RESULT;
}
static cset_result pop(void *root, cset_key unused) {
    stack *s = root;
    node *top = READ(s->top);
    if (top)
        WRITE(s->top, READ(top->next));
    return INTEGER_RESULT(top ? READ(top->key) : 0);
}
static cset_result count(void *root, cset_key unused) {
    return INTEGER_RESULT(READ(((stack *)root)->count));
}
OBJECT_ALGORITHM(stack, create, .name = "mine", .operations = OPERATIONS(
    {"push", push, true, false}, {"pop", pop, false, false}, {"count", count, false, true}));
"""
PUSHES = ("--thread", "push 1", "--thread", "push 2", *ONLY_FAILURES)


@pytest.mark.parametrize(
    ("push", "told_by"),
    [
        ("WRITE(s->top, n); break;", "pop"),
        ("if (CAS(s->top, top, n)) { WRITE(s->count, READ(s->count) + 1); break; }", "count"),
    ],
)
def test_the_final_state_of_an_object_is_read(verify, push, told_by):
    found = verify(STACK % push, *PUSHES, status=1)["linearizability"]
    assert f"{told_by} returns" in found["witness"]["text"]


@pytest.mark.parametrize("more", [(), ("--random", 20)])
def test_an_object_is_its_own_specification_and_the_verdict_says_so(verify, more):
    """No sequential run counts a race, but no operation can tell either."""
    push = "if (CAS(s->top, top, n)) break; WRITE(s->races, 1);"
    found = verify(STACK % push, *PUSHES, *more, status=0)["linearizability"]
    assert found["verdict"] == "held" and "its own code" in found["note"]
    assert "note" not in verify(FLAGS % "", *SMALL, *more)["linearizability"]


@pytest.mark.release_only
def test_a_spin_that_counts_its_rounds_is_named(verify):
    source = set_of(
        ["SHARED(int) busy"],
        add="WRITE(s->busy, 1); WRITE(s->busy, 0)",
        has="LOOP(k) { if (!READ(s->busy)) break; k += 8; } k %= 8",
    )
    found = verify(source, "--thread", "insert 1", "--thread", "search 1", status=3)
    assert_nothing_held(found, "mine.c:7: this loop never comes back")


def test_too_many_scenarios_are_not_called_a_lack_of_memory(verify):
    found = verify(FLAGS % "", "--threads", 1, "--ops", 1, "--keys", 8, "--check", "validity")
    assert "more than 7 keys" in found["validity"]["note"]


def test_base_points_start_from_every_order_of_a_hash_table(cset):
    def cases(name):
        bounds = ("--threads", 1, "--ops", 1, "--keys", 3, "--check", "validity")
        found = cset("verify", name, *bounds, "--json", "-").json["algorithms"][0]["properties"]
        return found["validity"]["cases"]

    assert cases("clht") > cases("lazy")


def test_a_hash_of_an_address_in_create_is_noticed(verify):
    source = set_of(["SHARED(int) n"], create="INIT(s->n, ((uintptr_t)s >> 6) % 4)")
    assert_nothing_held(verify(source, *SMALL, status=3), "mine.c:4: create does something else")


@pytest.mark.parametrize(("shift", "warns"), [(6, True), (0, False)])
def test_random_runs_warn_of_a_hash_of_an_address(cset, tmp_path, shift, warns):
    body = f"int i = ((uintptr_t)s >> {shift}) & 1; LOCK(s->locks[i]); UNLOCK(s->locks[i]);"
    (tmp_path / "mine.c").write_text(FLAGS % body)
    assert ("at other addresses" in cset("verify", "mine.c", "--random", 5).stderr) == warns


def test_an_omitted_count_that_matters_at_one_value_is_noticed(verify):
    has = "int t = 0; LOOP() { if (!READ(s->n)) break; t++; } if (t == 37) return true"
    source = set_of(["SHARED(int) n"], add="WRITE(s->n, 1); WRITE(s->n, 0)", has=has)
    assert_nothing_held(verify(source, *SMALL, *ONLY_FAILURES, status=3), "a LOOP omits")


@pytest.mark.release_only
@pytest.mark.parametrize(("most", "verdict"), [(9, "violated"), (1, "unknown")])
def test_validity_is_unknown_if_spare_keys_exhaust_its_budget(verify, most, verdict):
    """No sequential search reads `busy` as 1. Keys above `most` make the states endless."""
    add = f"WRITE(s->busy, 1); WRITE(s->busy, 0); if (k > {most}) FETCH_ADD(s->n, 1)"
    source = set_of(["SHARED(int) busy", "SHARED(int) n"], add=add, has="(void)READ(s->busy)")
    found = verify(source, "--thread", "insert 1", "--thread", "search 1", "--check", "validity")
    assert found["validity"]["verdict"] == verdict
