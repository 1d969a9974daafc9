"""Queues, stacks, counters and locks against their specifications, and sequential references."""

import json
import os
import random

import pytest

FAILURES = {"linearizability", "mutual-exclusion", "deadlock-freedom", "memory-safety",
            "livelock-freedom"}
HEADERS = "".join(
    f"#include <{name}.h>\n" for name in ("assert", "pthread", "stdatomic", "stdbool", "stdlib")
)

TICKET = """
static atomic_int next, serving;
void cset_acquire(void) { int mine = atomic_fetch_add(&next, 1); while (serving != mine); }
void cset_release(void) { serving++; }
"""
COUNTING_SPIN = """
static atomic_int taken, entries;
void cset_acquire(void) { while (atomic_exchange(&taken, 1)); entries++; }
void cset_release(void) { taken = 0; }
"""
MUTEX = """
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
void cset_acquire(void) { pthread_mutex_lock(&mutex); }
void cset_release(void) { pthread_mutex_unlock(&mutex); }
"""
TEST_THEN_SET = """
static atomic_int taken;
void cset_acquire(void) { while (taken); taken = 1; }
void cset_release(void) { taken = 0; }
"""
NUMBERED = "static _Thread_local int me;\nvoid cset_thread(int id) { me = id; }\n"
ALTERNATION = NUMBERED + """
static atomic_int turn;
void cset_acquire(void) { while (turn != me); }
void cset_release(void) { turn = 1 - me; }
"""
BAKERY = NUMBERED + """
static atomic_int wants[2], label[2];
void cset_acquire(void) {
    wants[me] = 1;
    int first = label[0], second = label[1], mine = 1 + (first > second ? first : second);
    label[me] = mine;
    for (int other; wants[1 - me] && ((other = label[1 - me]) < mine || (other == mine && me)););
}
void cset_release(void) { wants[me] = 0; }
"""
# A always wins, so only B can starve.
PRIORITY = NUMBERED + """
static atomic_int wants[2];
void cset_acquire(void) {
    for (wants[me] = 1; wants[1 - me]; wants[me] = 1)
        if (me) for (wants[1] = 0; wants[0];);
}
void cset_release(void) { wants[me] = 0; }
"""
POLITE = NUMBERED + """
static atomic_int wants[2];
void cset_acquire(void) { while (wants[me] = 1, wants[1 - me]) wants[me] = 0; }
void cset_release(void) { wants[me] = 0; }
"""
# Right until the tickets wrap, which two rounds a thread do not reach.
LATE_TICKET = TICKET.replace("serving != mine", "serving % 6 < mine % 6")

LOCKED = """
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static long items[SIZE];
static int first, end;
PUT(long value) {
    pthread_mutex_lock(&mutex);
    bool fits = FITS;
    if (fits) items[end++ % SIZE] = value;
    pthread_mutex_unlock(&mutex);
    return fits;
}
long TAKE(void) {
    pthread_mutex_lock(&mutex);
    long value = first == end ? -1 : NEXT;
    pthread_mutex_unlock(&mutex);
    return value;
}
"""
OLDEST, NEWEST = "items[first++ % SIZE]", "items[--end % SIZE]"


def locked(put="enqueue", take="dequeue", leaves=OLDEST, size=128, fits="true"):
    words = {"PUT": f"bool cset_{put}", "TAKE": f"cset_{take}", "NEXT": leaves, "SIZE": str(size),
             "FITS": fits}
    source = LOCKED
    for word, meaning in words.items():
        source = source.replace(word, meaning)
    return source


SILENT_STACK = """
#include "cset.h"
typedef struct { SHARED(cset_key) top; } stack;
DESCRIBE(stack, top);
static stack *create(void) { return NEW(stack); }
static cset_result push(void *root, cset_key value) {
    WRITE(((stack *)root)->top, value);
    return NO_RESULT;
}
static cset_result pop(void *root, cset_key unused) {
    (void)unused;
    return INTEGER_RESULT(0 * READ(((stack *)root)->top));
}
OBJECT_ALGORITHM(stack, create, .name = "silent", SPEC
                 .operations = OPERATIONS({"push", push, true}, {"pop", pop}));
"""


@pytest.fixture
def write(tmp_path):
    def to_file(source, name="mine.c"):
        (tmp_path / name).write_text(source if "cset.h" in source else HEADERS + source)
        return name

    return to_file


def verify(cset, *words, status=None):
    done = cset("verify", *words, "--jobs", 1, "--json", "-", status=status)
    return done.json["algorithms"][0]["properties"]


def failures(found):
    return {name for name in FAILURES & set(found) if found[name]["verdict"] == "violated"}


def replays(cset, found, name):
    """A failure's audit finds it again; an endless run is only shown."""
    witness = found[name]["witness"]
    said = cset("-e", witness["replay"], status=int(name in FAILURES)).stdout
    assert name not in FAILURES or witness["text"][:30] in " ".join(said.split())
    return witness["text"]


@pytest.mark.release_only
@pytest.mark.parametrize("name, broken, words", [
    ("counter-lost-update", {"linearizability"}, "increment returned 0, and so did"),
    ("queue-lost-link", {"linearizability"}, "nobody dequeued it, yet it is lost"),
    ("peterson-release-acquire", set(), ""),
    ("test-and-set-lock", set(), ""),
    ("treiber-stack", set(), ""),
])
def test_plain_objects_get_their_verdicts_under_sc(cset, root, name, broken, words):
    file = root / f"tests/objects/{name}.c"
    found = verify(cset, file, "--memory-model", "sc", status=len(broken))
    assert failures(found) == broken
    assert "SP1" not in found
    assert not [each for each in FAILURES & set(found) if found[each]["verdict"] == "unknown"]
    for each in broken:
        assert words in replays(cset, found, each)
    if name.endswith("lock"):
        assert "a rival gets the lock every time" in replays(cset, found, "starvation-freedom")
    if name.startswith("peterson"):
        assert found["starvation-freedom"]["note"] == "for 2 threads and any number of rounds"


@pytest.mark.release_only
@pytest.mark.parametrize("source, broken, starvation", [
    (TICKET, set(), "held"),
    (BAKERY, set(), "held"),
    (COUNTING_SPIN, set(), "violated"),
    (MUTEX, set(), "violated"),
    (PRIORITY, set(), "violated"),
    (ALTERNATION, {"deadlock-freedom"}, "violated"),
    (POLITE, {"livelock-freedom"}, "violated"),
    (TEST_THEN_SET, {"mutual-exclusion"}, None),
    (LATE_TICKET, {"mutual-exclusion"}, None),
], ids="ticket bakery counting mutex priority alternation polite test-then-set late".split())
def test_locks(cset, write, source, broken, starvation):
    found = verify(cset, write(source), "--ops", 2, status=len(broken))
    assert failures(found) == broken and "linearizability" not in found
    for each in broken:
        told = replays(cset, found, each)
        assert each != "mutual-exclusion" or "acquired the lock while" in told
    assert starvation in (None, found["starvation-freedom"]["verdict"])
    if starvation == "held":
        assert "up to 64 acquires" in found["starvation-freedom"]["note"]
    if starvation == "violated":
        replays(cset, found, "starvation-freedom")


@pytest.mark.release_only
def test_the_relaxed_list_is_right_under_sequential_consistency(cset, root):
    found = verify(cset, root / "tests/objects/list-relaxed-insert.c", "--keys", 2, "--check",
                   "linearizability,data-race-freedom", "--memory-model", "sc", status=0)
    assert {each["verdict"] for each in found.values()} == {"held"}


# Dekker's lock, as rows (cell, value, jump). A row stores its value if it has no jump, and else
# jumps if the cell has that value. Row 7 is the first of the release.
DEKKER = [("own", 1, None), ("other", 0, 7), ("turn", "me", 1), ("own", 0, None),
          ("turn", "you", 4), ("own", 1, None), ("own", 1, 1),
          ("turn", "you", None), ("own", 0, None)]
RELEASE = 7


def lock_in_c(rows):
    cells = {"own": "cells[me]", "other": "cells[1 - me]", "turn": "cells[2]"}
    lines = [
        f"r{place}: " + (f"{cells[cell]} = {value};" if jump is None else
                         f"if ({cells[cell]} == {value}) goto {'r%d' % jump};")
        for place, (cell, value, jump) in enumerate(rows)
    ]
    return (f"{NUMBERED}#define you (1 - me)\nstatic atomic_int cells[3];\n"
            f"void cset_acquire(void) {{ {' '.join(lines[:RELEASE])} r{RELEASE}:; }}\n"
            f"void cset_release(void) {{ {' '.join(lines[RELEASE:])} }}\n")


def can_starve(rows):
    """By the definition: a cycle in which one thread waits, and the other steps or stays away."""
    def step(state, me):
        places, cells = list(state[0]), list(state[1])
        cell, value, jump = rows[places[me] or 0]
        cell = {"own": me, "other": 1 - me, "turn": 2}[cell]
        value = {"me": me, "you": 1 - me}.get(value, value)
        after = jump if jump is not None and cells[cell] == value else (places[me] or 0) + 1
        cells[cell] = value if jump is None else cells[cell]
        places[me] = None if after == len(rows) else after
        return tuple(places), tuple(cells)

    def reach(start, keeps):
        seen, todo = {start}, [start]
        for state in todo:
            fresh = {after for me in (0, 1) if keeps(after := step(state, me))} - seen
            seen |= fresh
            todo += fresh
        return seen

    states = reach(((None, None), (0, 0, 0)), lambda state: True)
    for victim in (0, 1):
        waits = {each for each in states if each[0][victim] in range(RELEASE)}
        reaches = {each: reach(each, waits.__contains__) for each in waits}
        for state in waits:
            cycle = {each for each in reaches[state] if state in reaches[each]}
            steps = [any(step(each, me) in cycle for each in cycle) for me in (0, 1)]
            if steps[victim] and (steps[1 - victim] or state[0][1 - victim] is None):
                return True
    return False


@pytest.mark.release_only
def test_starvation_agrees_with_its_definition_on_changed_locks(cset, write):
    seen = set()
    for seed in range(int(os.environ.get("CHANGED_LOCKS", 12))):
        draw, rows = random.Random(seed), list(DEKKER)
        for place in draw.sample(range(len(rows)), seed % 3):
            jump = draw.choice([None, draw.randrange(RELEASE + 1)]) if place < RELEASE else None
            rows[place] = (draw.choice(["own", "other", "turn"]),
                           draw.choice([0, 1, "me", "you"]), jump)
        found = verify(cset, write(lock_in_c(rows)), "--ops", 1, "--check", "starvation-freedom")
        verdict = found["starvation-freedom"]["verdict"]
        assert verdict == ("violated" if can_starve(rows) else "held"), (rows, found)
        seen.add(verdict)
    assert len(seen) == 2


def test_a_locks_threads_take_turns(cset, write):
    name = write(TEST_THEN_SET)
    assert "in turn" in cset("verify", name, "--thread", "release", status=2).stderr
    assert failures(verify(cset, name, "--random", 50)) == {"mutual-exclusion"}
    said = cset("-e", f"use {write(TICKET, 'fair.c')}; random --ops 5; audit").stdout
    assert "5 rounds" in said and "mutual-exclusion" in said


@pytest.mark.release_only
@pytest.mark.parametrize("source, flags, words", [
    (locked(leaves=NEWEST), [], "A enqueued 1 before A enqueued 2, yet 2 comes out first"),
    (locked(leaves=NEWEST), ["--thread", "enqueue 1, enqueue 2, dequeue"], "yet 2 com"),
    (locked("push", "pop"), ["--initial", "5,3", "--ops", "1"], "5 was in the stack before 3"),
    (locked(leaves="items[first]"), ["--random", "20"], "twice"),
    (locked(leaves="first++ * 0 + 9"), ["--ops", "1"], "nobody enqueued 9"),
    (locked(size=8), [], "nobody|twice|again|first"),
], ids="lifo scenario fifo-stack repeats invents wraps".split())
def test_a_witness_speaks_the_objects_language(cset, write, source, flags, words):
    found = verify(cset, write(source), *flags, status=1)
    told = replays(cset, found, "linearizability")
    assert any(each in told for each in words.split("|")), told


@pytest.mark.release_only
def test_a_bounded_queue_is_never_overfilled(cset, write):
    said = cset("verify", write(locked(size=2, fits="end - first < 2")), "--jobs", 1).stdout
    assert "on a queue that is never filled past 2" in said
    assert "SP1-SP10 are for search structures" in said
    said = cset("verify", write(locked(size=8, fits="(assert(end < 8), 1)")), "--jobs", 1).stdout
    assert "A limit, not a failure: it takes 8 values" in said


def test_an_object_of_cset_h_names_its_specification(cset, write, tmp_path):
    name = write(SILENT_STACK.replace("SPEC", ""))
    assert not failures(verify(cset, name, "--ops", 1, "--check", "linearizability"))
    found = verify(cset, name, "--spec", "stack", "--ops", 1)
    assert "--spec stack" in found["linearizability"]["witness"]["replay"]
    assert "A pushed 1" in replays(cset, found, "linearizability")
    named = write(SILENT_STACK.replace("SPEC", '.spec = "stack",'), "named.c")
    assert failures(verify(cset, named, "--ops", 1)) == {"linearizability"}
    assert "no operation enqueue" in cset("verify", name, "--spec", "queue", status=2).stderr
    assert "there is no spec 'heap'" in cset("verify", name, "--spec", "heap", status=2).stderr

    cset("-e", f"use {name} --spec stack; push 4; pop; save run.json")
    trace = json.loads((tmp_path / "run.json").read_text())
    assert trace["spec"] == "stack"
    assert [each["result"] for each in trace["events"] if each["ev"] == "return"] == [None, "empty"]
    said = cset("-e", "load run.json; reload; audit", status=1).stdout
    assert "run again" in said and "found the stack empty" in " ".join(said.split())


def test_a_saved_queue_keeps_its_order(cset, cset_audit, write):
    said = cset("-e", f"use {write(locked())} 3 1 2; dequeue; enqueue 7; contents; "
                "random --ops 4; audit; save run.json").stdout
    assert "dequeue → 3" in said and "{1, 2, 7}" in said
    cset_audit("run.json", "--require", "linearizability")
    assert "values are from 1" in cset("-e", "use mine.c; enqueue 0", status=2).stderr


REGISTER = """
static atomic_long cell;
void cset_set(long value) { cell = value; }
long cset_swap(long value) { SWAP; }
"""


@pytest.mark.release_only
def test_a_sequential_reference(cset, write):
    write(REGISTER.replace("SWAP", "long old = cell; cell = value; return old"), "plain.c")
    right = REGISTER.replace("SWAP", "return atomic_exchange(&cell, value)")
    found = verify(cset, write("// cset: spec plain.c\n" + right), "--keys", 2, status=0)
    assert "plain.c" in found["linearizability"]["note"]
    wrong = write(REGISTER.replace("SWAP", "atomic_exchange(&cell, value); return 0"), "wrong.c")
    found = verify(cset, wrong, "--spec", "plain.c", "--ops", 1, status=1)
    assert "plain.c" in replays(cset, found, "linearizability")

    # With a stack's names, yet the reference decides the order.
    oldest_first = write(locked("push", "pop"), "oldest.c")
    assert not failures(verify(cset, oldest_first, "--spec", oldest_first, "--ops", 2))
    stack = write(locked("push", "pop", NEWEST), "stack.c")
    assert failures(verify(cset, stack, "--spec", oldest_first, "--ops", 2)) == {"linearizability"}


@pytest.mark.release_only
def test_a_lab_names_the_specification(cset, write, tmp_path):
    (tmp_path / "lab").mkdir()
    write(TICKET, "lab/start.c")
    (tmp_path / "lab/handout.md").write_text("# A fair lock\n")
    (tmp_path / "lab/lab.json").write_text(json.dumps({
        "kind": "code", "algorithm": "start.c", "spec": "lock", "runs": 20,
        "rubric": [{"name": "excludes", "points": 1, "holds": "mutual-exclusion"},
                   {"name": "is fair", "points": 2, "holds": "starvation-freedom"}],
    }))
    names = [write(source, f"{name}.c") for name, source in
             {"fair": TICKET, "unfair": MUTEX, "queue": locked()}.items()]
    graded = cset("grade", "./lab", *names, "--json", "-", status=None).json
    assert sorted(each["score"] for each in graded["grades"]) == [0, 1, 3], graded
