"""What a rubric can state: techniques, schemes, models and orders; and what solves a schedule."""

import json
import shutil

import pytest
from technique_lists import plain_list

costly = pytest.mark.release_only
LIST_FACTS = ("one-lock one-update-lock one-store-lock lock-coupling unlocked-walk node-locks "
              "walks-again walks-once no-marks no-lock").split()
COARSE = {"one-lock", "one-update-lock", "one-store-lock", "no-marks"}
COUPLED = {"lock-coupling", "node-locks", "no-marks"}
OPTIMISTIC = {"unlocked-walk", "node-locks", "walks-again", "no-marks"}
LAZY = {"unlocked-walk", "node-locks", "walks-once"}
LOCK_FREE = {"unlocked-walk", "walks-once", "no-lock"}
# For each lab, its solution and the facts that it has.
SOLUTIONS = {
    "coarse": COARSE,
    "hand-over-hand": COUPLED,
    "optimistic": OPTIMISTIC,
    "lazy": LAZY,
    "lock-free": LOCK_FREE,
    "sp-search": COARSE - {"one-lock"},
    "sp-parse": {"one-store-lock", "unlocked-walk", "walks-once", "no-marks"},
}
LOOP = "for (int tries = 0;; tries++) {"
PLAIN_LISTS = {
    "ticket-coarse": (plain_list("coarse", "ticket"), COARSE),
    "spin-coupling": (plain_list("hand-over-hand", "tas"), COUPLED),
    "ticket-optimistic": (plain_list("optimistic", "ticket"), OPTIMISTIC),
    "lazy-with-a-garbage-lock": (plain_list("lazy", "mutex", (
        "if (valid) return", "if (result && op == DELETE) { take(&big); drop(&big); }\n"
        "if (valid) return")), LAZY),
    "idle-lock": (plain_list("lock-free", "mutex", (LOOP, f"take(&big); drop(&big); {LOOP}")),
                  set()),
    "cas-under-a-node-lock": (plain_list("lock-free", "mutex", (
        "/* before */", "take(&prev->lock);"), ("/* after */", "drop(&prev->lock);")),
        LOCK_FREE - {"no-lock"}),
    "spin-lock-after-20-retries": (plain_list("lock-free", "tas", (
        "/* before */", "if (tries > 20) take(&big);"), (
        "/* after */", "if (tries > 20) drop(&big);")), LOCK_FREE - {"no-lock"}),
    "lazy-with-an-idle-walk": (plain_list("lazy", "mutex", (
        "bool valid =", "bool valid = reaches(prev) &&")), OPTIMISTIC - {"no-marks"}),
    "locks-on-its-way-in-a-retry": (plain_list("optimistic", "tas", ("for (;;) {", LOOP + """
        for (node *n = head; tries > 9 && n->key < key; n = n->next) take(&n->lock), drop(&n->lock);
        """)), OPTIMISTIC - {"unlocked-walk"}),
    "coupled-only-for-small-keys": (plain_list("hand-over-hand", "mutex", (
        "node *prev = head;\n", "if (key > 500) take(&big);\nnode *prev = head;\n"), (
        "return result;", "if (key > 500) drop(&big);\nreturn result;")), {"no-marks"}),
}
HEADERS = "".join(f"#include <{name}.h>\n" for name in ("pthread", "stdatomic", "stdlib"))
STACK = HEADERS + """
typedef struct node { int value; struct node *next, *later; } node;
static _Atomic(node *) top, hazards[4];
static __thread int me, waiting;
static __thread node *removed;
void cset_thread(int id) { me = id; }
void cset_push(long value) {
    node *fresh = malloc(sizeof *fresh), *seen = top;
    fresh->value = value;
    do fresh->next = seen; while (!atomic_compare_exchange_strong(&top, &seen, fresh));
}
static void retire(node *old) {
    old->later = removed;
    removed = old;
    if (++waiting < 20) return;
    waiting = 0;
    for (node **link = &removed, *each; (each = *link);)
        if (IN_USE) link = &each->later; else { *link = each->later; free(each); }
}
long cset_pop(void) {
    for (;;) {
        node *seen = top;
        hazards[me] = seen;
        if (!seen) return 0;
        if (seen != top || !atomic_compare_exchange_strong(&top, &seen, seen->next)) continue;
        long value = seen->value;
        hazards[me] = NULL;
        retire(seen);
        return value;
    }
}
"""
TABLE = HEADERS + """
typedef struct node { unsigned key; struct node *next; } node;
static node **buckets;
static unsigned size = 4, count;
void cset_create(void) { buckets = calloc(size, sizeof *buckets); }
static node **place(unsigned key) {
    node **link = &buckets[key % size];
    while (*link && (*link)->key != key) link = &(*link)->next;
    return link;
}
static void grow(void) {
    node **old = buckets;
    buckets = calloc(size *= 2, sizeof *buckets);
    for (unsigned i = 0; i < size / 2; i++)
        for (node *each; (each = old[i]); *place(each->key) = each)
            old[i] = each->next, each->next = NULL;
    free(old);
}
int cset_search(long key) { return *place(key) != NULL; }
int cset_insert(long key) {
    if (*place(key)) return 0;
    node *fresh = calloc(1, sizeof *fresh);
    fresh->key = key;
    *place(key) = fresh;
    if (++count > 4 * size && size < LARGEST) grow();
    return 1;
}
int cset_delete(long key) {
    node **link = place(key);
    return *link && (*link = (*link)->next, count--, 1);
}
"""
COUNTER = HEADERS + """static atomic_int held;
static void take(void) { while (atomic_exchange_explicit(&held, 1, memory_order_%s)) {} }
static void drop(void) { atomic_store_explicit(&held, 0, memory_order_%s); }
static long count;
long cset_increment(void) { take(); long seen = count++; drop(); return seen; }
long cset_get(void) { take(); long seen = count; drop(); return seen; }
"""


def grade(cset, lab, files):
    """The rows by name. `lab` is a folder, or the members of a new coding lab."""
    if isinstance(lab, dict):
        members, lab = {"kind": "code", "algorithm": "seq", "follow_up": 3, **lab}, cset.cwd / "lab"
        lab.mkdir(exist_ok=True)
        (lab / "lab.json").write_text(json.dumps(members))
        (lab / "handout.md").write_text("# a lab\n")
    for name, text in files.items():
        (cset.cwd / f"{name}.c").write_text(text)
    rows = cset("grade", lab, *(f"{name}.c" for name in files), "--json", "-").json["grades"]
    return {row["submission"].removesuffix(".c"): row for row in rows}


def items_for(facts):
    return [{"name": fact, "points": 1, "technique": fact} for fact in facts]


def passed(row):
    assert row["status"] == "graded", row
    return {item["name"] for item in row["items"] if item["passed"]}


def feedback(row, name):
    return next(item["feedback"] for item in row["items"] if item["name"] == name)


def built_ins(root, *paths):
    return {path.split("/")[1]: (root / f"algos/{path}.c").read_text() for path in paths}


@pytest.fixture(scope="module")
def lists(program, root):
    files = {name: (root / "labs" / name / "solution.c").read_text() for name in SOLUTIONS}
    files |= {name: text for name, (text, _) in PLAIN_LISTS.items()}
    cset = program("cset")
    return grade(cset, {"rubric": items_for(LIST_FACTS)}, files), cset


@costly
@pytest.mark.parametrize("name", [*SOLUTIONS, *PLAIN_LISTS])
def test_a_list_has_the_facts_of_its_technique_and_no_others(lists, name):
    assert passed(lists[0][name]) == (SOLUTIONS.get(name) or PLAIN_LISTS[name][1])


def test_each_solution_lacks_a_fact_of_every_other_lab(root):
    for lab in SOLUTIONS:
        rubric = json.loads((root / "labs" / lab / "lab.json").read_text())["rubric"]
        asked = {fact for item in rubric for fact in item.get("technique", "").split(",") if fact}
        fitting = {name for name, facts in SOLUTIONS.items() if asked <= facts}
        # The step to sp-search is told by SP1, which the coarse list breaks.
        assert fitting == ({lab, "coarse"} if lab == "sp-search" else {lab})


@costly
def test_a_refutation_names_the_fix_and_replays(lists):
    rows, cset = lists
    said = feedback(rows["ticket-coarse"], "node-locks")
    assert "is far away" in said and "Give each node a lock of its own" in said
    assert "spins" in cset("-e", said.split("-e '")[1].split("'")[0]).stdout.splitlines()[-1]


def test_the_facts_of_a_lock(cset, root):
    facts = ["no-library-lock", "loads-and-stores", "first-come-first-served", "many-threads"]
    files = built_ins(root, "lock/ttas", "lock/mcs", "lock/bakery", "lock/filter")
    files["mutex"] = HEADERS + """static pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;
        void cset_acquire(void) { pthread_mutex_lock(&m); }
        void cset_release(void) { pthread_mutex_unlock(&m); }"""
    rows = grade(cset, {"spec": "lock", "rubric": items_for(facts)}, files)
    assert {name: [fact in passed(row) for fact in facts] for name, row in rows.items()} == {
        "ttas": [True, False, False, True], "mcs": [True, False, True, True],
        "bakery": [True, True, True, False], "filter": [True, True, False, False],
        "mutex": [False, False, False, True]}


@costly
def test_freeing_must_be_safe_and_keep_up(cset):
    facts = ["no-lock", "frees-removed", "bounded-garbage"]
    in_use = {"hazards": "each == hazards[0] || each == hazards[1] || each == hazards[2]",
              "waits-for-quiet": "hazards[0] || hazards[1] || hazards[2]",
              "merely-late": "0"}
    files = {name: STACK.replace("IN_USE", test) for name, test in in_use.items()}
    files["leaks"] = files["hazards"].replace("retire(seen);", "if (value % 8) retire(seen);")
    rows = grade(cset, {"spec": "stack", "rubric": items_for(facts)}, files)
    assert {name: len(passed(row)) for name, row in rows.items()} == {
        "hazards": 3, "waits-for-quiet": 2, "merely-late": 1, "leaks": 1}
    assert "after it was freed" in feedback(rows["merely-late"], "frees-removed")


@costly
def test_a_table_must_go_on_growing(cset):
    files = {"grows": TABLE.replace("LARGEST", "1 << 30"), "stops": TABLE.replace("LARGEST", "8"),
             "large": TABLE.replace("LARGEST", "0").replace("size = 4", "size = 256")}
    rows = grade(cset, {"structure": "hash", "rubric": items_for(["grows"])}, files)
    assert {name: row["score"] for name, row in rows.items()} == {
        "grows": 1, "stops": 0, "large": 0}


def test_an_objects_operation_is_stopped_anywhere(cset, root):
    item = {"name": "ends", "points": 1, "stopped": "enqueue 7", "passes": "enqueue 8"}
    rows = grade(cset, {"spec": "queue", "initial": "1", "rubric": [item]},
                 built_ins(root, "queue/ms-queue", "queue/two-lock-queue"))
    assert [rows[name]["score"] for name in ("ms-queue", "two-lock-queue")] == [1, 0]


@costly
def test_an_item_names_a_model_and_the_weakest_orders(cset):
    rubric = [{"name": "sc", "points": 1, "holds": "linearizability", "memory_model": "sc"},
              {"name": "c11", "points": 1, "holds": "linearizability"},
              {"name": "weakest", "points": 1, "weakest_orders": True}]
    orders = {"right": ("acquire", "release"), "strong": ("seq_cst", "release"),
              "weak": ("acquire", "relaxed")}
    rows = grade(cset, {"spec": "counter", "memory_model": "c11", "bounds": {}, "rubric": rubric},
                 {name: COUNTER % pair for name, pair in orders.items()})
    assert [passed(rows[name]) for name in orders] == [
        {"sc", "c11", "weakest"}, {"sc", "c11"}, {"sc"}]
    assert "strong.c:5 can be weaker" in feedback(rows["strong"], "weakest")


@costly
def test_an_item_names_a_scheme_and_claims_only_what_it_checked(cset, root):
    rubric = [{"name": scheme, "points": 1, "holds": "memory-safety,lock-freedom",
               "reclaim": scheme} for scheme in ("epoch", "immediate")]
    [row] = grade(cset, {"bounds": {"keys": 2}, "rubric": rubric},
                  built_ins(root, "list/harris")).values()
    *_, within, beyond = feedback(row, "epoch").splitlines()
    assert passed(row) == {"epoch"} and "lock-freedom" in within and "epoch" in within
    assert "memory-safety" in beyond and "lock-freedom" not in beyond


@costly
def test_a_limit_on_keys_fails_a_list_unless_the_lab_allows_it(cset):
    files = {"small": plain_list("coarse", "mutex", ("INT_MAX", "100"))}
    item = {"name": "a", "points": 1, "holds": "linearizability"}
    lab = {"bounds": {"keys": 1}, "rubric": [item]}
    assert "any ints between" in feedback(grade(cset, lab, files)["small"], "a")
    assert grade(cset, {**lab, "may_be_bounded": True}, files)["small"]["score"] == 1


@costly
def test_an_item_needs_all_its_parts_whatever_it_shares(cset, root):
    rubric = [*items_for(["unlocked-walk"]),
              {"name": "both", "points": 1, "technique": "no-lock", "holds": "memory-safety"}]
    [row] = grade(cset, {"bounds": {"keys": 1}, "rubric": rubric},
                  built_ins(root, "list/lazy")).values()
    assert passed(row) == {"unlocked-walk"}


@costly
def test_a_second_walk_is_refused_with_the_fix_if_the_lab_says_so(cset, root):
    lab = {"may_walk_again": False, "rubric": items_for(["no-lock"])}
    rows = grade(cset, lab, built_ins(root, "list/optimistic", "list/lazy"))
    assert (rows["optimistic"]["status"], rows["lazy"]["status"]) == ("refused", "graded")
    assert "validate by looking only at the nodes there" in rows["optimistic"]["feedback"]


@pytest.mark.parametrize(
    "item, message",
    [
        ({"technique": "one-lok"}, "did you mean 'one-lock'?"),
        ({"technique": "grows"}, "grows is a fact about a hash table"),
        ({"weakest_orders": True}, 'needs a "memory_model"'),
        ({"holds": "SP1", "memory_model": "arm"}, "must be sc, tso or c11"),
        ({"holds": "SP1", "reclaim": "soon"}, "is no reclamation scheme"),
    ],
)
def test_a_faulty_item_is_named(cset, item, message):
    (cset.cwd / "lab.json").write_text(
        json.dumps({"kind": "code", "algorithm": "seq", "rubric": [{"name": "x", **item}]}))
    assert message in cset("lab", "./", status=2).stderr


def test_a_schedule_counts_only_with_the_labs_keys_and_programs(cset):
    threads = "thread A: insert 20; thread B: insert 30"
    answers = {
        "right.cset": ("play 5A B* A*", 10),
        "looks-afterwards.json": ("play 5A B* A*; search 30", 10),
        "other-keys.json": (f"use seq; {threads}; play 3A B* A*", 0),
        "other-programs.cset": ("thread C: insert 20; play 5A C* A*", 0),
        "other-scheme.json": (f"use seq 10 40 --reclaim epoch; {threads}; play 8A B* A*", 0),
    }
    for name, (commands, _) in answers.items():
        cset("-e", f"lab lose-insert; {commands}; save {name}")
    assert (cset.cwd / "right.cset").read_text() == f"use seq 10 40; {threads}; play 5A B* A*\n"
    rows = cset("grade", "lose-insert", *answers, "--json", "-").json["grades"]
    by_name = {row["submission"]: row for row in rows}
    assert all(by_name[name]["score"] == score for name, (_, score) in answers.items()), rows
    assert "other keys" in by_name["other-keys.json"]["remark"]
    assert "before C is given `insert 20`" in by_name["other-programs.cset"]["remark"]


def test_a_schedule_counts_wherever_the_student_had_the_labs_file(cset, root):
    lab = cset.cwd / "at home" / "race"
    lab.mkdir(parents=True)
    shutil.copy(root / "tests/algos/breaks-sp3.c", lab / "list.c")
    (lab / "handout.md").write_text("# a lab\n")
    (lab / "lab.json").write_text(json.dumps(
        {"kind": "schedule", "algorithm": "list.c", "initial": "1 2", "break": "SP3"}))
    cset("-e", "lab 'at home/race'; search 2; save a.json; save b.cset")
    (cset.cwd / "at home").rename(cset.cwd / "office")
    rows = cset("grade", "office/race", "a.json", "b.cset", "--json", "-").json["grades"]
    assert [row["score"] for row in rows] == [10, 10], rows


@costly
def test_a_schedule_may_break_exclusion_under_a_model(cset):
    (cset.cwd / "handout.md").write_text("# a lab\n")
    (cset.cwd / "flags.c").write_text(HEADERS + """static atomic_int wants[3];
        static __thread int me;
        void cset_thread(int id) { me = id; }
        void cset_acquire(void) {
            atomic_store_explicit(&wants[me], 1, memory_order_release);
            while (wants[!me]) {}
        }
        void cset_release(void) { wants[me] = 0; }""")
    (cset.cwd / "lab.json").write_text(json.dumps({
        "kind": "schedule", "algorithm": "flags.c", "memory_model": "tso",
        "threads": "thread A: acquire; thread B: acquire", "break": "mutual-exclusion"}))
    cset("-e", "lab ./; play 3A A:flush; save early.cset; back 1; play 3B A* B*; "
         "thread A: release; save both.cset")
    rows = cset("grade", "./", "both.cset", "early.cset", "--json", "-").json["grades"]
    assert [row["score"] for row in rows] == [10, 0], rows
