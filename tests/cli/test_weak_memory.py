"""tso and c11: stepped by hand, and searched."""

import re

import pytest

PRELUDE = """#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#define LOAD(x, order) atomic_load_explicit(&(x), memory_order_##order)
#define STORE(x, v, order) atomic_store_explicit(&(x), v, memory_order_##order)
#define FENCE(order) atomic_thread_fence(memory_order_##order)
"""
BOTH = "thread A: a; thread B: b"


def write(tmp_path, code):
    (tmp_path / "t.c").write_text(PRELUDE + code)
    return "t.c"


def play(cset, root, name, model, schedule, then="", status=0):
    litmus = root / "tests" / "litmus" / name
    script = f"use {litmus} --memory-model {model}; {BOTH}; play {schedule}; {then}"
    return cset("-e", script, status=status).stdout


def returned(output):
    return re.findall(r"return +(\d+)", output)


def verdicts(result):
    properties = result.json["algorithms"][0]["properties"]
    return {name: found["verdict"] for name, found in properties.items()}


def witness(result, name):
    return result.json["algorithms"][0]["properties"][name]["witness"]


def search(cset, file, *flags, status, threads=("a", "b")):
    scenario = [word for each in threads for word in ("--thread", each)]
    flags = flags or ("--check", "memory-safety")
    return cset("verify", file, *scenario, *flags, "--jobs", 1, "--json", "-", status=status)


def outcomes(cset, file, *flags):
    return search(cset, file, "--outcomes", *flags, status=0).json["algorithms"][0]["outcomes"]


def test_a_store_stays_in_its_buffer_until_a_flush(cset, root):
    assert returned(play(cset, root, "sb-relaxed.c", "tso", "2A 3B A* B*")) == ["0", "0"]
    assert returned(play(cset, root, "sb-relaxed.c", "tso", "2A A:flush 3B A* B*")) == ["0", "1"]


def test_a_load_takes_the_value_that_the_schedule_names(cset, root):
    assert returned(play(cset, root, "corr-relaxed.c", "c11", "B 3A B:old2 B:old B*")) == ["1"]
    assert returned(play(cset, root, "corr-relaxed.c", "c11", "B 3A B:old B*")) == ["12"]


@pytest.mark.parametrize(
    "model, schedule, complaint",
    [
        ("c11", "B 3A B:old B:old2", "it can be B or B:old"),
        ("c11", "A* B B:old", "it can be only B"),
        ("tso", "A A:flush", "it can be only A"),
        ("sc", "A:old", "--memory-model tso or c11"),
    ],
)
def test_a_choice_that_the_step_lacks_is_refused(cset, root, model, schedule, complaint):
    assert complaint in play(cset, root, "corr-relaxed.c", model, schedule, status=2)


@pytest.mark.parametrize("turn", ["A:older", "A*:flush", "A:old0", "A:flush:fail", "A:"])
def test_a_misspelt_choice_is_explained(cset, turn):
    result = cset("-e", f"use lazy-ra; thread A: insert 1; play {turn}", status=2)
    assert f"'{turn}' is no part of a schedule: A:flush" in result.stderr


@pytest.mark.parametrize(
    "name, model, schedule",
    [("sb-relaxed.c", "tso", "2A 3B A:flush A* B*"), ("mp-relaxed.c", "c11", "B 3A B B:old B* A*")],
)
def test_back_save_and_load_keep_the_choices(cset, root, tmp_path, name, model, schedule):
    play(cset, root, name, model, schedule, "save one.json; back 6; forward 6; save two.json")
    cset("-e", "load one.json; back 6; forward 6; save three.json")
    saved = [(tmp_path / f"{each}.json").read_text() for each in ("one", "two", "three")]
    assert saved[0] == saved[1] == saved[2]
    assert re.search(r"A:flush|B:old", saved[0])


OBJECTS = [
    ("counter-lost-update.c", "linearizability", "linearizability"),
    ("list-relaxed-insert.c", None, "data-race-freedom"),
    ("peterson-release-acquire.c", "mutual-exclusion", "mutual-exclusion"),
    ("queue-lost-link.c", "linearizability", "linearizability"),
    ("test-and-set-lock.c", None, None),
    ("treiber-stack.c", None, None),
]


@pytest.mark.release_only
@pytest.mark.parametrize("name, under_tso, under_c11", OBJECTS)
def test_objects_get_their_verdicts_and_the_witness_replays(cset, root, name, under_tso, under_c11):
    for model, broken in (("tso", under_tso), ("c11", under_c11)):
        check = "mutual-exclusion" if "lock" in name or "peterson" in name else "linearizability"
        file = root / "tests" / "objects" / name
        flags = ["--memory-model", model, "--check", check, "--threads", 2, "--ops", 2]
        result = cset("verify", file, *flags, "--json", "-", status=1 if broken else 0)
        assert verdicts(result)[broken or check] == ("violated" if broken else "held")
        if broken:
            replay = witness(result, broken)["replay"]
            assert "VIOLATED" in cset("-e", replay, status=1).stdout


STORE_BUFFERING = """#include <assert.h>
static atomic_int x, y, zeros;
static long run(atomic_int *mine, atomic_int *theirs) {
    STORE(*mine, 1, release);
    if (!LOAD(*theirs, acquire))
        assert(atomic_fetch_add(&zeros, 1) == 0);
    return 0;
}
long cset_a(void) { return run(&x, &y); }
long cset_b(void) { return run(&y, &x); }
"""


def test_a_witness_tells_its_one_weak_step(cset, tmp_path):
    file = write(tmp_path, STORE_BUFFERING)
    told = witness(search(cset, file, status=1), "memory-safety")
    assert re.search(r"reads the old 0 from root\.[xy]; nothing orders .'s store at", told["text"])
    assert told["scenario"].count(":old") == 1
    result = search(cset, file, "--memory-model", "tso", "--check", "memory-safety", status=1)
    assert "store at t.c:10 is still in its buffer" in witness(result, "memory-safety")["text"]


@pytest.mark.parametrize("model", ["tso", "c11"])
def test_a_failure_that_sc_has_too_takes_no_weak_step(cset, root, model):
    file = root / "tests" / "objects" / "queue-lost-link.c"
    flags = ["--memory-model", model, "--check", "linearizability", "--ops", 1, "--json", "-"]
    told = witness(cset("verify", file, *flags, status=1), "linearizability")
    assert not re.search("old|buffer", told["text"] + told["scenario"])


RACES = """static int data;
static atomic_int flag;
long cset_a(void) { data = 1; %s; return 0; }
long cset_b(void) { %s; return 0; }
"""


@pytest.mark.parametrize(
    "writer, reader, races",
    [
        ("STORE(flag, 1, release)", "if (LOAD(flag, acquire)) return data", False),
        ("STORE(flag, 1, relaxed)", "if (LOAD(flag, acquire)) return data", True),
        ("STORE(flag, 1, release)", "if (LOAD(flag, relaxed)) return data", True),
        (
            "FENCE(release); STORE(flag, 1, relaxed)",
            "if (LOAD(flag, relaxed)) { FENCE(acquire); return data; }",
            False,
        ),
        (
            "FENCE(seq_cst); STORE(flag, 1, relaxed)",
            "FENCE(seq_cst); if (LOAD(flag, relaxed)) return data",
            True,
        ),
    ],
)
def test_under_c11_a_race_is_a_failure(cset, tmp_path, writer, reader, races):
    found = verdicts(search(cset, write(tmp_path, RACES % (writer, reader)), status=int(races)))
    assert found["data-race-freedom"] == ("violated" if races else "held")
    assert found["memory-safety"] == ("unknown" if races else "held")


FREES = """static atomic_int *cell, done;
void cset_create(void) { cell = calloc(1, sizeof *cell); }
long cset_a(void) { int seen = LOAD(*cell, relaxed); STORE(done, 1, %s); return seen; }
long cset_b(void) { if (LOAD(done, acquire)) free(cell); return 0; }
"""


def test_a_free_races_as_a_store_does(cset, tmp_path):
    file = write(tmp_path, FREES % "relaxed")
    told = witness(search(cset, file, status=1), "data-race-freedom")["text"]
    assert "A's atomic read of" in told and "B's free of that block (t.c:10)" in told
    search(cset, write(tmp_path, FREES % "release"), status=0)


SPURIOUS = """#include <assert.h>
static atomic_int x;
long cset_a(void) { int zero = 0; %s(atomic_compare_exchange_weak(&x, &zero, 1)%s; return 0; }
"""


def test_a_weak_cas_may_fail_but_not_for_ever(cset, tmp_path):
    flags = ["--memory-model", "c11", "--check", "livelock-freedom,lock-freedom"]
    once = search(cset, write(tmp_path, SPURIOUS % ("assert", ")")), *flags, status=1, threads="a")
    assert "A:fail" in witness(once, "memory-safety")["replay"]
    retried = write(tmp_path, SPURIOUS % ("while (!", ")) zero = 0"))
    assert set(verdicts(search(cset, retried, *flags, status=0, threads="a")).values()) == {"held"}


WAITS = """static atomic_int flag, beat;
long cset_a(void) { STORE(flag, 1, relaxed); while (!LOAD(beat, relaxed)) continue; return 0; }
long cset_b(void) {
    while (!LOAD(flag, relaxed)) %s;
    STORE(beat, 1, relaxed);
    return 0;
}
"""


@pytest.mark.parametrize("model, limit", [("tso", "8 stores in a"), ("c11", "8 older values")])
def test_memory_is_fair_and_a_limit_is_told(cset, tmp_path, model, limit):
    flags = ["--memory-model", model, "--check", "livelock-freedom"]
    for body, is_limited in (("continue", False), ("STORE(beat, 0, relaxed)", True)):
        result = search(cset, write(tmp_path, WAITS % body), *flags, status=0)
        assert (limit in result.json["algorithms"][0]["coverage"]) == is_limited


def test_mixed_sizes_are_unknown_under_c11(cset, tmp_path):
    file = write(
        tmp_path,
        """static union { atomic_int whole; _Atomic short half; } word;
long cset_a(void) { STORE(word.half, 1, relaxed); return 0; }
long cset_b(void) { return LOAD(word.whole, relaxed); }
""",
    )
    result = search(cset, file, status=3)
    assert "atomic accesses of different sizes" in result.stdout
    search(cset, file, "--memory-model", "tso", "--check", "memory-safety", status=0)


@pytest.mark.parametrize("model, choice", [("tso", ":flush"), ("c11", ":old")])
def test_random_runs_take_weak_steps_and_replay(cset, cset_audit, tmp_path, model, choice):
    script = f"use lazy-ra 1 2 --memory-model {model}; random --ops 60 --range 3 --seed 1"
    cset("-e", f"{script}; save run.json")
    assert choice in (tmp_path / "run.json").read_text()
    assert "record" not in cset("-e", "load run.json; back").stdout
    audited = cset_audit("run.json", "--json", "-", status=None).json["algorithms"][0]
    assert audited["properties"]["linearizability"]["verdict"] == "held"
    assert not audited.get("warnings")


SPIN_LOCK = """static atomic_int taken;
void cset_acquire(void) { while (atomic_exchange_explicit(&taken, 1, memory_order_%s)) continue; }
void cset_release(void) { STORE(taken, 0, %s); }
"""


@pytest.mark.parametrize("orders", [("relaxed", "release"), ("acquire", "relaxed")])
def test_a_lock_must_order_its_critical_sections(cset, tmp_path, orders):
    flags = [write(tmp_path, SPIN_LOCK % orders), "--check", "mutual-exclusion", "--ops", 1]
    told = witness(cset("verify", *flags, "--json", "-", status=1), "data-race-freedom")
    assert "B gets the lock after A, but need not see what A wrote" in told["text"]
    assert "B gets the lock after A" in cset("-e", told["replay"], status=1).stdout
    cset("verify", *flags, "--memory-model", "tso")


def test_nothing_holds_of_a_lock_that_guards_nothing(cset):
    result = cset("verify", "ticket-relaxed-release", "--ops", 1, "--json", "-", status=1)
    assert "held" not in verdicts(result).values()


ORDERED_BY = {
    "the-last-reference": (
        """static struct { atomic_int count; long data[2]; } *shared;
void cset_create(void) { shared = calloc(1, sizeof *shared); shared->count = 2; }
static void drop(int own) {
    shared->data[own] = 1;
    if (atomic_fetch_sub_explicit(&shared->count, 1, memory_order_%s) == 1) {
        FENCE(acquire);
        free(shared);
        shared = malloc(1);
    }
}
void cset_a(void) { drop(0); }
void cset_b(void) { drop(1); }
""",
        "'s free of that block",
    ),
    "a-freed-mutex": (
        """static pthread_mutex_t *m;
static atomic_int done;
void cset_create(void) { m = calloc(1, sizeof *m); }
void cset_a(void) { pthread_mutex_lock(m); pthread_mutex_unlock(m); STORE(done, 1, %s); }
void cset_b(void) { if (LOAD(done, acquire)) free(m); }
""",
        "A's use of the lock",
    ),
    "an-unaligned-pair": (
        """static struct pair { long low, high; } both, raised = {1, 1};
static int data;
void cset_a(void) { data = 1; __atomic_store(&both, &raised, memory_order_%s); }
long cset_b(void) {
    struct pair seen;
    __atomic_load(&both, &seen, memory_order_seq_cst);
    return seen.low ? data : 0;
}
""",
        "root.data",
    ),
}


@pytest.mark.parametrize("name", ORDERED_BY)
def test_a_release_is_needed_and_is_enough(cset, tmp_path, name):
    code, told = ORDERED_BY[name]
    result = search(cset, write(tmp_path, code % "relaxed"), status=1)
    assert told in witness(result, "data-race-freedom")["text"]
    result = search(cset, write(tmp_path, code % "release"), status=0)
    assert verdicts(result)["data-race-freedom"] == "held"


UNCHANGED = """static atomic_int x, flag;
static int data;
void cset_a(void) { data = 1; atomic_fetch_add(&x, 0); STORE(flag, 1, relaxed); }
long cset_b(void) { if (!LOAD(flag, relaxed)) return 0; %s; return data; }
"""


def test_a_load_may_miss_an_update_that_changes_nothing(cset, tmp_path):
    search(cset, write(tmp_path, UNCHANGED % "LOAD(x, acquire)"), status=1)
    search(cset, write(tmp_path, UNCHANGED % "atomic_fetch_add(&x, 0)"), status=0)


def test_an_update_that_stores_what_it_found_is_no_value_of_its_own(cset, tmp_path):
    code = """static atomic_int taken;
void cset_acquire(void) { while (LOAD(taken, relaxed) || atomic_exchange(&taken, 1)) continue; }
void cset_release(void) { STORE(taken, 0, release); }
"""
    flags = ["--check", "mutual-exclusion", "--threads", 3, "--ops", 1, "--json", "-"]
    result = cset("verify", write(tmp_path, code), *flags)
    assert verdicts(result)["mutual-exclusion"] == "held"
    assert "older values" not in result.json["algorithms"][0]["coverage"]


def test_a_witness_keeps_the_arguments_that_it_was_given(cset, tmp_path):
    code = """#include <assert.h>
static atomic_int seen[3], count;
void cset_add(long key) {
    assert(!atomic_exchange(&seen[key], 1) && (LOAD(count, relaxed) == 0 || key == 1));
    STORE(count, 1, relaxed);
}
"""
    result = search(cset, write(tmp_path, code), status=1, threads=["add 1, add 2"])
    assert "add 1, add 2" in witness(result, "memory-safety")["scenario"]


def test_an_older_value_does_not_publish_a_node_that_is_used_again(cset):
    threads = ["insert 1", "delete 1, insert 1"]
    flags = ["--reclaim", "reuse", "--check", "memory-safety"]
    result = search(cset, "lazy-ra", *flags, status=0, threads=threads)
    assert verdicts(result)["memory-safety"] == "held"


REPLACED = """static struct node { _Atomic(struct node *) next; atomic_int value; } *_Atomic top;
long cset_a(void) {
    struct node *first = calloc(1, sizeof *first), *outer = calloc(1, sizeof *outer);
    outer->next = first;
    outer->next = NULL;
    top = outer;
    first->value = 1;
    return first->value;
}
long cset_b(void) { struct node *seen = top; return seen && seen->next; }
"""


def test_a_node_stays_private_if_only_an_unread_value_leads_to_it(cset, tmp_path):
    flags = ["--memory-model", "c11", "--check", "memory-safety"]
    found = verdicts(search(cset, write(tmp_path, REPLACED), *flags, status=0))
    assert set(found.values()) == {"held"}


@pytest.mark.parametrize("barrier, status", [("", 1), ("__sync_fetch_and_add(&own, 0)", 0)])
def test_under_tso_an_update_of_a_local_variable_is_a_fence(cset, tmp_path, barrier, status):
    code = STORE_BUFFERING.replace("release);", f"release); int own = 0; {barrier};")
    flags = ["--memory-model", "tso", "--check", "memory-safety"]
    search(cset, write(tmp_path, code), *flags, status=status)


TABLE = """static long table[100];
static atomic_int flag;
void cset_a(void) { for (int i = 0; i < 100; i++) table[i] = 1; STORE(flag, 1, %s); }
long cset_b(void) { return LOAD(flag, acquire) ? table[90] : 0; }
"""


@pytest.mark.parametrize("order, status", [("relaxed", 1), ("release", 0)])
def test_filling_a_table_stays_within_the_limit_of_a_search(cset, tmp_path, order, status):
    search(cset, write(tmp_path, TABLE % order), status=status)


def test_seq_cst_accesses_need_not_be_ordered_as_they_run(cset, tmp_path):
    file = write(
        tmp_path,
        """static atomic_int data, flag;
long cset_a(void) { data = 1; STORE(flag, 1, relaxed); return 0; }
long cset_b(void) { return flag ? data : -1; }
""",
    )
    assert [[0], [0]] in outcomes(cset, file)


def test_under_tso_a_free_is_no_fence(cset, tmp_path):
    file = write(
        tmp_path,
        """static atomic_int x, y, *cell;
void cset_create(void) { cell = malloc(sizeof *cell); }
long cset_a(void) {
    STORE(x, 1, relaxed);
    STORE(*cell, 1, relaxed);
    free(cell);
    return LOAD(y, relaxed);
}
long cset_b(void) { y = 1; return x; }
""",
    )
    assert [[0], [0]] in outcomes(cset, file, "--memory-model", "tso")
    shown = cset("-e", f"use t.c --memory-model tso; {BOTH}; play A*; audit")
    assert "flush" in shown.stdout and "warning" not in shown.stdout + shown.stderr
