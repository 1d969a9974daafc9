"""What a plain verify tries beyond its bounds, what it says it left untried, and its flags."""

import json
import shlex

import jsonschema
import pytest

LIN = ["--check", "linearizability"]
SMALL = ["--ops", 1, "--keys", 2]

# A right list whose search is cheap. Each test puts a fault where a comment stands.
LIST = """#include "cset.h"
typedef struct node { FIXED(cset_key) key; SHARED(struct node *) next; } node;
DESCRIBE(node, key, next);
typedef struct { cset_lock lock; FIXED(node *) head; SHARED(int) count; } list;
DESCRIBE(list, lock, head, count);
static list *create(void) {
    list *set = NEW(list);
    node *head = NEW_KEYED(node, CSET_MINUS_INFINITY);
    INIT(head->next, NEW_KEYED(node, CSET_PLUS_INFINITY));
    INIT(set->head, head);
    return set;
}
static bool visit(list *set, cset_key key, int change) {
    /*enter*/
    LOCK(set->lock);
    node *prev = READ(set->head), *curr = READ(prev->next);
    int passed = 0;
    for (; READ(curr->key) < key; curr = READ(curr->next), passed++)
        prev = curr;
    bool found = READ(curr->key) == key;
    if (change > 0 && !found) {
        node *fresh = NEW_KEYED(node, key);
        INIT(fresh->next, curr);
        /*link*/ WRITE(prev->next, fresh);
    }
    if (change < 0 && found) {
        WRITE(prev->next, READ(curr->next));
        /*unlinked*/
    }
    UNLOCK(set->lock);
    /*leave*/
    return found;
}
static bool add(list *set, cset_key key) { return !visit(set, key, 1); }
static bool drop(list *set, cset_key key) { return visit(set, key, -1); }
static bool has(list *set, cset_key key) { return visit(set, key, 0); }
SET_ALGORITHM(list, create, add, drop, has, .name = "mine");
"""
SLOTS = """#include "cset.h"
typedef struct { cset_lock lock; SHARED(cset_key) slot[6]; } slab;
DESCRIBE(slab, lock, slot);
static slab *create(void) { return NEW(slab); }
static int place_of(slab *set, cset_key key) {
    int place = 0;
    while (place < 6 && READ(set->slot[place]) != key)
        place++;
    return place;
}
static bool visit(slab *set, cset_key key, int change) {
    LOCK(set->lock);
    int place = place_of(set, key), vacant = place_of(set, 0);
    if (change > 0 && place == 6) {
        /*full*/ WRITE(set->slot[vacant], key);
    }
    if (change < 0 && place < 6)
        WRITE(set->slot[place], 0);
    UNLOCK(set->lock);
    return place < 6;
}
static bool add(slab *set, cset_key key) { return !visit(set, key, 1); }
static bool drop(slab *set, cset_key key) { return visit(set, key, -1); }
static bool has(slab *set, cset_key key) { return visit(set, key, 0); }
SET_ALGORITHM(slab, create, add, drop, has, .name = "mine");
"""
GIVES_UP = """int tries = 0;
    for (int seen; seen = READ(set->count), !CAS(set->count, seen, (seen + 1) % 4);)
        if (++tries == 12) return false;"""
CROWD = {"/*enter*/": "int others = FETCH_ADD(set->count, 1);"}
CROWD["/*leave*/"] = "FETCH_ADD(set->count, -1); found &= others < 2;"
RACE_RETIRES = "FETCH_ADD(set->count, -1); if (others) RETIRE(curr);"
BY_KEY = {"count; }": "count[16]; }", "/*enter*/": "READ(set->count[key]);"}
TALL = {"/*link*/": "if (HEIGHT_OF(key) < 3)", '"mine"': '"mine", .structure = CSET_SKIPLIST'}


def write(cset, text, edits):
    for old, new in edits.items():
        assert old in text
        text = text.replace(old, new)
    (cset.cwd / "mine.c").write_text(text)
    return "mine.c"


def verified(cset, *arguments, status=0):
    return cset("verify", *arguments, "--json", "-", status=status).json["algorithms"][0]


def failure_of(row):
    (found,) = (each for each in row["properties"].values() if each["verdict"] == "violated")
    return found


FAULTS = {
    "low sentinel": ({"CSET_MINUS_INFINITY": "0", "/*enter*/": "if (!key) return true;"}, "0, neg"),
    "high sentinel": ({"CSET_PLUS_INFINITY": "1000"}, "extreme"),
    "key cut to an int": ({"/*enter*/": "key = (int)key;"}, "extreme"),
    "negative index": ({"/*enter*/": "volatile int by[2] = {0}; by[key % 2]++;"}, "negative"),
    "long list": ({"/*link*/": "if (passed < 20)"}, "many keys"),
    "assertion that depends on order": ({"/*link*/": "ASSERT(passed < 20);"}, "many keys"),
    "third thread": (CROWD, "random run"),
    "third level": (TALL, "solo run"),
    "twelfth try": ({"/*enter*/": GIVES_UP}, "random run"),
    "retired twice": ({"/*unlinked*/": "RETIRE(curr); RETIRE(curr);"}, "--reclaim epoch"),
    "retired only in a race": ({**CROWD, "/*leave*/": RACE_RETIRES}, "--reclaim epoch"),
}


@pytest.mark.parametrize(
    "name",
    [name if name == "long list" else pytest.param(name, marks=pytest.mark.release_only)
     for name in FAULTS],
)
def test_a_fault_beyond_the_bounds_is_found_and_replays(cset, name):
    edits, stage = FAULTS[name]
    found = failure_of(verified(cset, write(cset, LIST, edits), *LIN, status=1))
    assert found["note"].startswith("found beyond these bounds") and stage in found["note"]
    cset("-e", found["witness"]["replay"], status=1)
    if name == "third thread":
        assert found["witness"]["replay"].count("thread ") == 3
    if name == "long list":
        assert "}, A: insert 21;" in found["witness"]["scenario"]  # no key can be spared


@pytest.mark.release_only
def test_a_right_file_passes_and_says_what_was_tried(cset, root):
    file = write(cset, LIST, {"/*unlinked*/": "RETIRE(curr);"})
    told = cset("verify", file, *LIN, "--json", "report.json").stdout
    report = json.loads((cset.cwd / "report.json").read_text())
    jsonschema.validate(report, json.loads((root / "traces/schema/report.schema.json").read_text()))
    row = report["algorithms"][0]
    assert row["follow_up"]["complete"] and row["follow_up"]["reclaim"] == "epoch"
    assert row["follow_up"]["runs"] > 1000 and row["limits"] == row["unreached"] == []
    assert "Beyond those bounds, no failure showed" in told and "never ran" not in told


@pytest.mark.release_only
def test_no_follow_up_depends_on_jobs(cset):
    flags = [write(cset, LIST, CROWD), *LIN, "--seed", 5, "--jobs"]
    assert verified(cset, *flags, 1, status=1) == verified(cset, *flags, 3, status=1)


def test_given_bounds_mean_just_those(cset):
    file = write(cset, LIST, FAULTS["retired twice"][0])
    row = verified(cset, file, *LIN, *SMALL)
    assert "follow_up" not in row
    assert row["properties"]["memory-safety"]["note"] == "retired nodes were not freed"
    freeing = verified(cset, "lazy", *LIN, *SMALL, "--reclaim", "epoch", "--without", "contract")
    assert "note" not in freeing["properties"]["memory-safety"]


@pytest.mark.release_only
@pytest.mark.parametrize(
    "text, edits, limits",
    [
        (SLOTS, {}, ["the keys 1 to 6, but not 7 as well", "the key 0"]),
        (LIST, {"/*enter*/": "ASSERT(key > 0 && key < 50);"}, ["1 to 49, but not 50", "key 0"]),
        (LIST, BY_KEY, ["1 to 15, but not 16", "the key -"]),
    ],
    ids=["array", "assertion", "array by key"],
)
def test_an_evident_capacity_is_a_limit(cset, text, edits, limits):
    told = cset("verify", write(cset, text, edits), *LIN, "--json", "report.json").stdout
    row = json.loads((cset.cwd / "report.json").read_text())["algorithms"][0]
    assert len(row["limits"]) == len(limits) == told.count("A limit, not a failure")
    assert all(words in each["limit"] for each, words in zip(row["limits"], limits))
    cset(*shlex.split(told.partition("replay: cset")[2].partition("\n")[0]), status=1)


def test_an_endless_rival_that_wears_a_set_out_shows_no_failure(cset):
    file = write(cset, SLOTS, {"WRITE(set->slot[place], 0)": "WRITE(set->slot[place], -1)"})
    checks = ["--check", "wait-free-search", "--ops", 1, "--keys", 1]
    cset("verify", file, "--thread", "insert 1, delete 1, " * 6 + "insert 1", *LIN, status=1)
    row = verified(cset, file, *checks, status=None)
    assert row["properties"]["memory-safety"]["verdict"] == "held"


@pytest.mark.release_only
def test_a_key_that_is_lost_in_a_full_set_is_no_limit(cset):
    row = verified(cset, write(cset, SLOTS, {"/*full*/": "if (vacant < 6)"}), *LIN, status=1)
    assert "many keys" in failure_of(row)["note"] and not row["limits"]


@pytest.mark.release_only
@pytest.mark.parametrize("left, status", [("-1", 0), ("0", 1)], ids=["tombstone", "hole"])
def test_keys_collide_within_a_capacity(cset, left, status):
    probing = """int place = (int)((uint64_t)key % 9), vacant = 0, probes = 0;
    for (cset_key seen; (seen = READ(set->slot[place])) && seen != key; place = (place + 1) % 9)
        ASSERT(++probes < 9);
    bool found = READ(set->slot[vacant = place]) == key;"""
    edits = {"slot[6]": "slot[9]", "place == 6": "!found", "&& place < 6": "&& found"}
    edits |= {"int place = place_of(set, key), vacant = place_of(set, 0);": probing}
    edits |= {"return place < 6": "return found", "[place], 0)": f"[place], {left})"}
    verified(cset, write(cset, SLOTS, edits), *LIN, status=status)


def test_lines_that_never_ran_are_listed(cset):
    rare = "if (key == 3)\n        return false;\n    if (key == 2)\n        key = 2;"
    file = write(cset, LIST, {"/*enter*/": rare})
    line = LIST.split("\n").index("    /*enter*/") + 2
    told = cset("verify", file, *LIN, *SMALL).stdout
    assert f"1 line never ran, so no verdict covers it: mine.c:{line}" in told
    assert "unreached" not in verified(cset, "lazy", *LIN, *SMALL)


PLAIN = """#include <pthread.h>
#include <stdlib.h>
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct node { int key, in; struct node *next; } *first;
static int change(int key, int to) {
    if (key == 0)
        return 1;
    pthread_mutex_lock(&lock);
    struct node *at = first;
    while (at && at->key != key)
        at = at->next;
    if (!at) {
        at = calloc(1, sizeof *at);
        at->key = key, at->next = first, first = at;
    }
    int before = at->in;
    at->in = to < 0 ? before : to;
    pthread_mutex_unlock(&lock);
    return before;
}
int cset_insert(long key) { return !change(key, 1); }
int cset_delete(long key) { return change(key, 0); }
int cset_search(long key) { return change(key, -1); }
"""


@pytest.mark.release_only
def test_plain_c_has_its_lines_listed_and_is_followed_up(cset):
    file = write(cset, PLAIN, {})
    assert verified(cset, file, *LIN, *SMALL)["unreached"] == ["mine.c:7"]
    assert "search 0" in failure_of(verified(cset, file, *LIN, status=1))["witness"]["text"]


@pytest.mark.release_only
def test_a_line_that_only_a_race_reaches_has_run_and_shards_agree(cset):
    retry = "while (!TRYLOCK(set->lock))\n        change %= 2;"
    file = write(cset, LIST, {"    LOCK(set->lock);": retry})
    assert len(verified(cset, file, *LIN, "--threads", 1)["unreached"]) == 1
    for part in 1, 2:
        cset("verify", file, *LIN, *SMALL, "--shard", f"{part}/2", "--json", f"{part}.json")
    assert cset("merge", "1.json", "2.json", "--json", "-").json["algorithms"][0]["unreached"] == []


@pytest.mark.release_only
@pytest.mark.parametrize(
    "flags, status",
    [
        (["--heights", "3,3,3"], 1),
        (["--initial", 1, "--tallest", 3], 1),
        (["--initial", 1, "--tallest", 3, "--random", 50], 1),
        (["--heights", "2,1,2"], 0),
    ],
)
def test_heights_take_effect(cset, flags, status):
    verified(cset, write(cset, LIST, TALL), *LIN, *SMALL, *flags, status=status)


@pytest.mark.parametrize(
    "line, cause",
    [
        ("verify lazy --tallest 3", "--tallest is for a skip list"),
        ("verify lazy --heights 1,2", "--heights would do nothing"),
        ("use lazy --heights 1,2", "--heights would do nothing"),
        ("schedules lazy --heights 1,2", "--heights would do nothing"),
        ("verify seq-skiplist --heights 1,2 --tallest 3", "cannot go with --tallest"),
        ("verify seq-skiplist --thread 'insert 1' --tallest 3", "--tallest needs bounds"),
        ("verify lazy --keys 2 --seed 3", "--seed would do nothing"),
        ("compare lazy --witnesses --csv -", "--witnesses needs standard output"),
        ("lab --handout", "needs a lab"),
        ("tutorial 2 --all", "cannot go with '2'"),
        ("use lazy; insert 1; trace --from 9 --to 8", "--to is before --from"),
        ("use lazy; insert 1; save t.json; load t.json --as-recorded; run --seed 2", "do nothing"),
    ],
)
def test_a_flag_without_effect_is_refused(cset, line, cause):
    assert cause in cset("-e", line, status=2).stderr


def test_first_goes_on_past_a_finding(cset):
    row = verified(cset, "lazy-no-marks", "--first", status=1)
    assert row["properties"]["linearizability"]["verdict"] == "violated"
    cset("verify", "lazy", *SMALL, "--first", "--check", "lock-freedom")
    row = verified(cset, "lazy", *SMALL, "--first", "--require", "lock-freedom", status=1)
    assert not row["exploration"]["complete"]


def test_an_unknown_finding_counts_only_if_it_was_asked_for(cset):
    cset("verify", "lazy", *SMALL, "--shard", "1/1", "--json", "part.json")
    report = json.loads((cset.cwd / "part.json").read_text())
    report["algorithms"][0]["properties"]["wait-free-search"]["verdict"] = "unknown"
    (cset.cwd / "part.json").write_text(json.dumps(report))
    cset("merge", "part.json")
    cset("merge", "part.json", "--require", "wait-free-search", status=3)
