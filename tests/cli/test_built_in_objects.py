"""The built-in queues, stacks, counter, locks and growing sets, and each command's view of them."""

import json
import re

import pytest

LIN, EXCLUSION, STARVATION = "linearizability", "mutual-exclusion", "starvation-freedom"
BRIEFLY = ["--seconds=0.02", "--repeat=1"]

PLAIN_QUEUE = """
#include <pthread.h>
#include <stdlib.h>
struct cell { int data; struct cell *next; };
static struct cell *head, *tail;
static pthread_mutex_t guard = PTHREAD_MUTEX_INITIALIZER;
void cset_create(void) { head = tail = calloc(1, sizeof *head); }
void cset_enqueue(long value) {
    struct cell *fresh = calloc(1, sizeof *fresh);
    fresh->data = value;
    pthread_mutex_lock(&guard);
    tail = tail->next = fresh;
    pthread_mutex_unlock(&guard);
}
int cset_dequeue(void) {
    pthread_mutex_lock(&guard);
    int value = head->next ? (head = head->next)->data : -1;
    pthread_mutex_unlock(&guard);
    return value;
}
"""
# These two fail with no race, so that no test depends on the scheduler.
REVERSED = """
#include "stack/treiber.c"
QUEUE_ALGORITHM(stack, create, push, pop, .name = "reversed");
"""
LEAKY = """
#include "stack/treiber.c"
static void leaky_push(stack *values, cset_key value) { if (value % 5) push(values, value); }
STACK_ALGORITHM(stack, create, leaky_push, pop, .name = "leaky");
"""
OPEN_DOOR = """
#include "lock/ttas.c"
static void walk_in(mutex *lock) { (void)lock; }
LOCK_ALGORITHM(mutex, create, walk_in, release, .name = "open-door");
"""


def verdicts(result):
    return {
        row["name"]: {name: found["verdict"] for name, found in row["properties"].items()}
        for row in result.json["algorithms"]
    }


def built_in(cset):
    listed = cset("algorithms", "--json", "-").json["algorithms"]
    return {each["name"]: each["spec"] for each in listed if each["correct"] and "spec" in each}


@pytest.mark.release_only
def test_each_is_safe(cset):
    kinds = built_in(cset)
    assert len(kinds) >= 16
    for name, kind in kinds.items():
        check = EXCLUSION if kind == "lock" else LIN
        found = verdicts(cset("verify", name, "--ops", 2, "--check", check, "--json", "-"))[name]
        assert found.pop("data-race-freedom", "held") == "held", name  # of a lock under c11
        assert found == dict.fromkeys([check, "deadlock-freedom", "memory-safety"], "held"), name


def test_treibers_aba_and_its_repair(cset):
    race = ["verify", "treiber", "--initial", "1,2", "--thread", "pop", "--thread", "pop, push 3"]
    assert "A's pop fell for ABA" in cset(*race, "--reclaim", "reuse", status=1).stdout
    cset(*race, "--reclaim", "hazard")


def drawing(cset, commands):
    return cset("-e", f"use {commands}; show").stdout


HOLDS = "thread A: acquire; thread B: acquire; thread C: acquire; finish A"
DRAWINGS = {
    "treiber 1 2 10": "  top → │ 10 │\n        │ 2  │\n        │ 1  │\n        └────┘\n",
    "treiber": "  top → null\n",
    "ms-queue": "  head, tail → (#2)\n",
    "ms-queue 1 2; dequeue; thread A: enqueue 3; until A cas": "  head → (1) → 2 ──→ 3\n",
    "two-lock-queue 1 2": "  head → (#2) → 1 → 2\n                    ↑tail\n",
    "ring 4 5; dequeue": "│ · │ 5 │ · │ · │ · │ · │ · │ · │\n  └───┴───┴───┴───┴───┴───┴───┴───┘\n"
    "        ↑head\n            ↑tail\n",
    "counter; increment": "  count 1\n",
    "ticket": "  free\n  next_ticket 0   serving 0\n",
    f"ticket; {HOLDS}; step C; step B": "  held by A; waiting: C, B\n  next_ticket 3   serving 0\n",
    "striped-hash 1 2 3 5": "  1 │ 5 → 1\n  2 │ 2\n  3 │ 3\n",
}


@pytest.mark.parametrize("commands", DRAWINGS)
def test_drawn_as_a_textbook_would(cset, commands):
    assert DRAWINGS[commands] in drawing(cset, commands)


def test_a_queue_lock_shows_its_queue(cset):
    commands = f"use mcs; {HOLDS}; until C rmw; step C 3; until B rmw; step B 3"
    assert re.search(r"A's → C's.* → B's.*\n.*↑tail", cset("-e", f"{commands}; show").stdout)
    shown = cset("-e", f"{commands}; show --json -").json
    assert (shown["holders"], shown["waiters"]) == (["A"], ["C", "B"])
    assert "trouble" not in shown


@pytest.mark.parametrize("name", ["ttas", "mcs", "peterson"])
def test_waiting_for_an_idle_holder_is_no_deadlock(cset, name):
    held = f"use {name}; thread A: acquire; thread B: acquire; finish A"
    for move in ("step B 30", "finish B", "run; run"):
        out = cset("-e", f"{held}; {move}; show; audit").stdout
        assert "B waits: A holds the lock" in out and "deadlock" not in out
        assert "no thread has" not in out


@pytest.mark.parametrize(
    "commands, due",
    [("release", "acquire"), ("thread A: acquire; thread A: acquire", "release")],
)
def test_a_lock_is_used_in_turn(cset, commands, due):
    assert f"next must be {due}" in cset("-e", f"use mcs; {commands}", status=2).stderr


@pytest.mark.parametrize("held", ["acquire", HOLDS])
def test_random_begins_with_the_releases_that_are_owed(cset, held):
    out = cset("-e", f"use mcs; {held}; random --ops 2; show; audit").stdout
    assert "  free\n" in out and "waits" not in out


@pytest.mark.parametrize(
    "commands, message",
    [
        ("acquire; thread B: acquire", "B has the same thread number as main"),
        ("thread B: acquire; finish B; acquire", "main has the same thread number as B"),
        ("thread C: acquire", "at most 2 threads"),
    ],
)
def test_no_two_threads_of_a_lock_share_a_number(cset, commands, message):
    assert message in cset("-e", f"use peterson; {commands}", status=2).stderr
    cset("-e", "use peterson; acquire; release; thread B: acquire; finish B; audit")


@pytest.mark.release_only
def test_main_stays_out_of_a_plain_lock_with_a_slot_for_each_thread(cset, tmp_path):
    (tmp_path / "slots.c").write_text(
        """static _Atomic int wants[2];
        static _Thread_local int me;
        void cset_thread(int id) { me = id; }
        void cset_acquire(void) { wants[me] = 1; while (wants[1 - me]) {} }
        void cset_release(void) { wants[me] = 0; }"""
    )
    assert "no room for main" in cset("-e", "use slots.c; acquire", status=2).stderr
    cset("-e", "use slots.c; thread A: acquire; finish A")


def test_a_waiter_that_is_never_woken_is_a_deadlock(cset):
    rounds = "thread A: acquire, release; thread B: acquire"
    race = "until A return; until B rmw; finish A; finish B"
    out = cset("-e", f"use mcs-hasty-release; {rounds}; {race}", status=1).stdout
    assert "deadlock: B spins" in out


def test_a_locks_trace_is_judged_for_mutual_exclusion(cset, cset_audit):
    cset("-e", "use ttas; thread A: acquire, release; finish A; save run.json")
    judged = cset_audit("run.json", "--require", EXCLUSION, "--json", "-")
    assert verdicts(judged) == {"ttas": {EXCLUSION: "held"}}
    assert EXCLUSION in cset("-e", "load run.json; audit").stdout
    cset_audit("run.json", "--require", LIN)


def test_each_is_drawn_in_the_middle_of_a_run(cset, tmp_path):
    script = []
    for name in built_in(cset):
        script += [f"use {name}", "random --threads 2 --ops 6 --seed 1"]
        script += [f"back 7; show --json {name}.{turn} --dot {name}.dot" for turn in range(3)]
    cset("-e", "; ".join(script))
    for path in tmp_path.glob("*.[0-9]"):
        nodes = json.loads(path.read_text())["nodes"]
        assert len({(node["column"], node["row"]) for node in nodes}) == len(nodes) > 0, path


def test_the_page_says_who_holds_the_lock(cset):
    page = cset("verify", "ttas-no-swap", "--ops", 1, "--html", "-", status=1).stdout
    assert re.search("held by (A and B|B and A)", page)


@pytest.mark.release_only
def test_compare_has_the_columns_that_apply(cset):
    found = verdicts(cset("compare", "ttas", "ticket", "ring", "ttas-no-swap", "--json", "-"))
    assert (found["ttas"][STARVATION], found["ticket"][STARVATION]) == ("violated", "held")
    assert (found["ttas"][EXCLUSION], found["ttas-no-swap"][EXCLUSION]) == ("held", "violated")
    assert (found["ring"][LIN], found["ring"]["lock-freedom"]) == ("held", "violated")
    assert not {LIN, "SP1"} & set(found["ttas"]) and not {EXCLUSION, "SP1"} & set(found["ring"])


@pytest.mark.parametrize(
    "source, broken", [(REVERSED, LIN), (LEAKY, LIN), (OPEN_DOOR, EXCLUSION)], ids=range(3)
)
def test_stress_judges_by_the_specification(cset, cset_audit, tmp_path, source, broken):
    (tmp_path / "mine.c").write_text(source)
    found = cset("stress", "mine.c", "--seconds=20", "--save=run.json", "--json", "-", status=1)
    assert list(verdicts(found).values()) == [{broken: "violated"}]
    audited = cset_audit("run.json", "--json", "-", status=1)
    assert list(verdicts(audited).values()) == [{broken: "violated"}]


def test_bench_names_the_operations_and_checks_the_values(cset, tmp_path):
    (tmp_path / "leaky.c").write_text(LEAKY)
    run = cset("bench", "treiber", "leaky.c", "--threads=2", *BRIEFLY, "--json", "-", status=1)
    sound, leaky = run.json["results"]
    assert sound["contents_ok"] and sound["ops_per_second"] > 0 and sound["baseline"] is None
    assert all(sound["latency"][name]["succeeded"]["samples"] for name in ("push", "pop"))
    assert "not those that went in" in leaky["failure"]


@pytest.mark.parametrize("name, threads", [("ring", 9), ("mcs", 3), ("counter", 2)])
def test_bench_ends_with_nobody_left_waiting(cset, name, threads):
    assert "After each run" in cset("bench", name, "--threads", threads, *BRIEFLY).stdout


@pytest.mark.parametrize(
    "command, message",
    [
        ("bench ttas treiber", "different operations"),
        ("bench ring --range 4", "--range is for sets"),
        ("bench ring --update 4", "would do nothing"),
        ("bench peterson --threads 1,3", "room for only 2"),
        ("stress peterson --threads 3", "room for only 2"),
    ],
)
def test_what_real_threads_refuse(cset, command, message):
    assert message in cset(*command.split(), status=2).stderr


@pytest.mark.release_only
def test_plain_c_is_drawn_and_run_alike(cset, tmp_path):
    (tmp_path / "fifo.c").write_text(PLAIN_QUEUE)
    commands = "use fifo.c 1 2 3; dequeue; show; stress --rounds 1 --ops 200"
    out = cset("-e", f"{commands}; bench --threads 2 {' '.join(BRIEFLY)}").stdout
    assert "  head → (1) → 2 → 3\n                   ↑tail\n" in out
    assert "linearizable" in out and "After each run" in out


@pytest.mark.release_only
@pytest.mark.parametrize("topic", ["queue", "stack", "counter", "lock", EXCLUSION, STARVATION])
def test_a_topics_commands_show_what_it_claims(cset, topic):
    for section in cset("explain", topic, "--json", "-").json["sections"]:
        for command in section.get("commands", []):
            out = cset("-e", command, status=None)
            assert out.returncode < 2
            assert ("VIOLATED" in out.stdout) == section["heading"].startswith("Broken"), command
