"""Answers to the coding labs in plain C: right ones earn all, and a student's mistakes do not.

CI grades those that are marked quick. `./dev labs` grades them all.
"""

import os
from pathlib import Path

import pytest

pytestmark = pytest.mark.release_only
ROOT = Path(__file__).resolve().parents[2]
# A list lab's solution.c uses cset.h, and its answer in plain C is often a later lab's start.
PLAIN_ANSWERS = {
    "coarse": "labs/hand-over-hand/start.c",
    "hand-over-hand": "labs/optimistic/start.c",
    "optimistic": "labs/lazy/start.c",
    "lazy": "tests/labs/lazy.c",
    "lock-free": "tests/labs/lock-free.c",
    "sp-search": "tests/labs/sp-search.c",
    "sp-parse": "labs/sp-all/start.c",
    "sp-all": "tests/labs/sp-all.c",
}


def answer(lab, name, score, feedback, *edits, of=None, quick=False):
    """The lab's solution, or the file `of`, with each edit's first text replaced by its second."""
    path = of or PLAIN_ANSWERS.get(lab, f"labs/{lab}/solution.c")
    skipped = not quick and "EVERY_ANSWER" not in os.environ
    marks = [pytest.mark.skipif(skipped, reason="./dev labs grades it")]
    return pytest.param(lab, path, edits, score, feedback, id=f"{lab}: {name}", marks=marks)


def with_mutex(*edits):
    mutex = "#include <pthread.h>\nstatic pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;\n"
    return ("#include <stdatomic.h>\n", "#include <stdatomic.h>\n" + mutex), *edits


PETERSON_WAIT = "while (wants[1 - me] && victim == me) {"
GROWS_LATE = [("++count > size", "++count > 16 * size"), ("(count > size)", "(count > 16 * size)")]
GROWS_UNDER_ONE_LOCK = [
    (f"STRIPES; i++)\n        pthread_mutex_{verb}(", f"1; i++)\n        pthread_mutex_{verb}(")
    for verb in ("lock", "unlock")
]
FREES_IN_BATCHES = (
    "    retired = node;\n",
    "    retired = node;\n    static _Thread_local int n;\n    if (++n % 20) return;\n",
)
NO_SECOND_LOOK = ("if (top != node)", "if (0)")
HELPS = "atomic_compare_exchange_strong(&tail, &last, next);"

ANSWERS = [
    *(answer(lab, "right", 10, "", quick=lab == "coarse") for lab in PLAIN_ANSWERS),
    answer("coarse", "one way out keeps the lock", 0, "deadlock",
           ("    pthread_mutex_unlock(&lock);\n    return !found;",
            "    if (found) return false;\n    pthread_mutex_unlock(&lock);\n    return true;")),
    answer("hand-over-hand", "keeps the locks behind it", 0, "waits for",
           ("        pthread_mutex_unlock(&prev->lock);\n", ""), quick=True),
    answer("lazy", "plain marks", 0, "races", ("atomic_bool", "bool"),
           ("atomic_init(&node->marked, false)", "node->marked = false"), quick=True),
    answer("optimistic", "frees a node", 0, "after it was freed",
           ("at.prev->next = at.curr->next;\n    unlock_both(at);",
            "at.prev->next = at.curr->next;\n    unlock_both(at);\n    if (found) free(at.curr);")),
    answer("lazy", "no look at the marks", 0, "linearizability",
           ("!at.prev->marked && !at.curr->marked && ", "")),
    answer("sp-parse", "raises the version first", 0, "linearizability",
           ("version = seen + 1;", ""),
           ("if (lock_if_unchanged(seen)) {", "if (lock_if_unchanged(seen)) { version++;")),

    answer("mutual-exclusion", "the victim first", 0, "mutual-exclusion",
           ("wants[me] = true;\n    victim = me;", "victim = me;\n    wants[me] = true;"),
           quick=True),
    answer("mutual-exclusion", "flags alone", 0, "deadlock", (" && victim == me", "")),
    answer("mutual-exclusion", "turns alone", 0, "deadlock", ("wants[1 - me] && ", "")),
    answer("mutual-exclusion", "strict alternation", 0, "deadlock",
           ("    victim = me;\n", ""), (PETERSON_WAIT, "while (victim == me) {"),
           ("wants[me] = false;", "victim = me;")),
    answer("mutual-exclusion", "thread 0 always wins", 6, "starves",
           (PETERSON_WAIT, "while (wants[1 - me]) {\n"
            "if (me) { wants[1] = false; while (wants[0]) {} wants[1] = true; }"),
           ("    victim = me;\n", "")),
    answer("mutual-exclusion", "volatile", 0, "races", ("atomic_bool", "volatile bool")),
    answer("mutual-exclusion", "a ticket lock", 0, "loads", of="labs/fair-lock/solution.c"),

    answer("fair-lock", "draws in two steps", 0, "mutual-exclusion",
           ("atomic_fetch_add(&next_ticket, 1);", "next_ticket; next_ticket = mine + 1;")),
    answer("fair-lock", "a mutex", 0, "lock",
           *with_mutex(("    unsigned mine", "pthread_mutex_lock(&m); return; unsigned mine"),
                       ("serving = serving + 1;", "pthread_mutex_unlock(&m);"))),
    answer("fair-lock", "room for 64", 0, "With 65 threads",
           ("serving != mine", "(serving - mine) % 64"), quick=True),
    answer("fair-lock", "room for two", 0, "", of="labs/mutual-exclusion/solution.c"),

    answer("data-race", "only the count", 0, "races",
           ("_Atomic(struct tally *) ", "struct tally *")),
    answer("data-race", "only the pointer", 0, "races", ("atomic_long", "long")),
    answer("data-race", "volatile", 0, "races", ("atomic_long", "volatile long")),
    answer("data-race", "get takes the lock", 4, "cannot finish",
           ("return tally ? tally->count : 0;", "pthread_mutex_lock(&lock);\n"
            "long seen = tally ? tally->count : 0; pthread_mutex_unlock(&lock); return seen;")),

    answer("stack", "the version never changes", 0, "linearizability",
           ("seen.version + 1", "seen.version")),
    answer("stack", "spare nodes have no version", 0, "linearizability",
           ("seen.version + 1", "seen.version + (pile == &stack)")),
    answer("stack", "a version of one bit", 0, "", ("seen.version + 1", "!seen.version")),
    answer("stack", "leaks", 0, "more nodes were live", ("    put(&spare, node);\n", "")),
    answer("stack", "frees", 0, "after it was freed", ("put(&spare, node);", "free(node);")),
    answer("stack", "hazard pointers", 10, "", of="labs/hazard-pointers/solution.c"),

    answer("queue", "waits for the tail", 4, "lock-freedom", (HELPS, "")),
    answer("queue", "stores the tail", 10, "", (HELPS, "tail = next;")),
    answer("queue", "stores the head", 0, "linearizability",
           ("atomic_compare_exchange_strong(&head, &dummy, first)", "head = first, 1")),
    answer("queue", "two locks", 4, "lock-freedom",
           ("struct node *next;", "_Atomic(struct node *) next;"),
           ("t lock =", "t back = PTHREAD_MUTEX_INITIALIZER, lock ="),
           ("(&lock);\n    tail->next = node;\n    tail = node;\n    pthread_mutex_unlock(&lock)",
            "(&back);\n    tail->next = node;\n    tail = node;\n    pthread_mutex_unlock(&back)"),
           of="labs/queue/start.c"),

    answer("growing-hash", "grows under one lock", 0, "", *GROWS_UNDER_ONE_LOCK),
    answer("growing-hash", "grows late", 10, "", *GROWS_LATE),
    answer("growing-hash", "grows late, under one lock", 0, "made the table grow",
           *GROWS_LATE, *GROWS_UNDER_ONE_LOCK, quick=True),
    answer("growing-hash", "never grows", 4, "on average", ("if (crowded)", "if (0)")),
    answer("growing-hash", "one stripe", 6, "cannot finish", ("STRIPES = 2", "STRIPES = 1")),

    answer("hazard-pointers", "no second look", 0, "pop used node#", NO_SECOND_LOOK, quick=True),
    answer("hazard-pointers", "frees in batches", 10, "", FREES_IN_BATCHES),
    answer("hazard-pointers", "batches hide the fault", 0, "after it was freed",
           FREES_IN_BATCHES, NO_SECOND_LOOK),
    answer("hazard-pointers", "looks at two threads", 0, "after it was freed",
           ("i < THREADS", "i < 2")),
    answer("hazard-pointers", "forgets an announced node", 0, "try it again later",
           ("link = &old->next_retired;", "*link = old->next_retired;"), quick=True),
    answer("hazard-pointers", "leaks", 0, "more nodes were live", ("retire(node);", "")),
    answer("hazard-pointers", "any announcement holds all back", 5, "pile up",
           ("hazards[i] == node", "hazards[i]")),
    answer("hazard-pointers", "leaves it to RETIRE", 0, "after it was freed",
           of="algos/stack/treiber.c"),
    answer("hazard-pointers", "keeps spare nodes", 0, "was emptied", of="labs/stack/solution.c",
           quick=True),

    answer("weakest-orders", "a push does not release", 0, "races",
           ("memory_order_release", "memory_order_relaxed")),
    answer("weakest-orders", "a pop does not acquire", 0, "races",
           ("memory_order_acquire", "memory_order_relaxed")),
    answer("weakest-orders", "one order too strong", 0, "can be weaker",
           ("memory_order_release", "memory_order_acq_rel")),
    answer("weakest-orders", "a fence", 10, "",
           ("memory_order_release", "memory_order_relaxed"),
           ("node->next = seen;", "node->next = seen; atomic_thread_fence(memory_order_release);")),
    answer("weakest-orders", "a mutex", 0, "lock",
           *with_mutex(("    for (;;) {", "    pthread_mutex_lock(&m); for (;;) {"),
                       ("return", "if (!pthread_mutex_unlock(&m)) return"),
                       ("memory_order_release", "memory_order_relaxed"),
                       ("memory_order_acquire", "memory_order_relaxed"))),
]


def test_an_order_that_a_load_cannot_have_is_an_error(cset):
    code = (ROOT / "labs/weakest-orders/solution.c").read_text()
    (cset.cwd / "answer.c").write_text(code.replace("order_acquire", "order_release"))
    assert "error: memory order argument" in cset("verify", "answer.c", status=2).stderr


@pytest.mark.parametrize("lab, path, edits, score, feedback", ANSWERS)
def test_an_answer_earns_what_it_deserves(cset, brief_labs, lab, path, edits, score, feedback):
    code = (ROOT / path).read_text()
    for old, new in edits:
        assert old in code
        code = code.replace(old, new)
    (cset.cwd / "answer.c").write_text(code)
    folder = ROOT / "labs" if "EVERY_ANSWER" in os.environ else brief_labs
    [grade] = cset("grade", folder / lab, "answer.c", "--json", "-").json["grades"]
    assert grade["status"] != "does not compile", grade["feedback"]
    said = "".join(each["feedback"] for each in [grade, *grade["items"]] if not each.get("passed"))
    assert grade["score"] == score and feedback in said, said
