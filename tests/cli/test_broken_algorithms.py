"""Each algorithm of algos/broken fails `verify` for its own reason, where its parent does not."""

import re

import pytest

LIN, DEADLOCK = "linearizability", "deadlock-freedom"
MEMORY, LIVELOCK = "memory-safety", "livelock-freedom"
EXCLUSION, RACE = "mutual-exclusion", "data-race-freedom"
ROUNDS, BOTH_IN = "| acquire, release | acquire, release", "acquired the lock while . still held it"
DROPPED = r"enqueued \d and nobody dequeued it, yet it is lost"
LOST = r"insert (\d) returned true, nothing deleted \1 in between, and yet the contents lack \1"
TWICE = r"{0} 1 returned true, nothing \w+ 1 in between, and yet .'s {0} 1 returned true"

# Parent; initial keys and programs; what breaks; the witness's sentence.
FLAWS = {
    "fine-printed": (
        "fine", "2 | delete 2 | search 2, insert 2", LIN,
        "search 2 returned false, nothing inserted 2 in between, "
        "and yet .'s insert 2 returned false",
    ),
    "glock-version-printed": (
        "glock-version", "| insert 1 | insert 1", LIN, TWICE.format("insert"),
    ),
    "harris-blind-search": (
        "harris-sp", "1,2 | delete 2 | delete 1", LIN, "delete 2 returned true.*contents have 2",
    ),
    "harris-double-delete": ("harris", "1 | delete 1 | delete 1", LIN, TWICE.format("delete")),
    "harris-single-cas": ("harris", "1 | delete 1 | insert 2", LIN, LOST),
    "harris-unlink-first": ("harris", "1 | delete 1 | insert 2", LIN, LOST),
    "lazy-back-off": ("lazy-textbook", "1 | insert 1 | delete 1", LIVELOCK, "keeps trying again"),
    "lazy-early-free": ("lazy", "1 | search 1 | delete 1", MEMORY, "node 1 after it was freed"),
    "lazy-leaked-lock": ("lazy", "| insert 1 | insert 1", DEADLOCK, "which it holds itself"),
    "lazy-lock-order": (
        "lazy-textbook", "1 | insert 1 | delete 1", DEADLOCK, "which B holds.*which A holds",
    ),
    "lazy-lock-victim": ("lazy", "2 | delete 2 | insert 1", LIN, LOST),
    "lazy-no-marks": ("lazy", "1 | delete 1 | insert 2", LIN, LOST),
    "lazy-no-retry": ("lazy", "| insert 1 | insert 2", LIN, r"returned false, but \d was absent"),
    "lazy-no-validation": ("lazy", "| insert 1 | insert 1", LIN, TWICE.format("insert")),
    "optik-skiplist-hasty": (
        "optik-skiplist", "| insert 1 | search 1, delete 1", LIN,
        "search 1 returned true.*delete 1 returned false",
    ),
    "treiber-blind-pop": ("treiber", "1 | pop | pop", LIN, "popped 1, and . popped it again"),
    "elimination-blind-withdraw": (
        "elimination", "1 | pop | push 2 | pop", LIN, "popped 2, yet it is still there",
    ),
    "two-lock-stale-tail": ("two-lock-queue", "| enqueue 1 | enqueue 2", LIN, DROPPED),
    "ms-queue-blind-link": ("ms-queue", "| enqueue 1 | enqueue 2", LIN, DROPPED),
    "herlihy-wing-one-scan": (
        "herlihy-wing", "1 | dequeue | enqueue 2, dequeue", LIN, "empty",
    ),
    "ring-early-tail": ("ring", "| enqueue 1 | dequeue", LIN, DROPPED),
    "counter-lost-update": ("counter", "| increment | increment", LIN, "one of them is lost"),
    "ttas-no-swap": ("ttas", ROUNDS, EXCLUSION, BOTH_IN),
    "ticket-split-draw": ("ticket", ROUNDS, EXCLUSION, BOTH_IN),
    "clh-keeps-node": ("clh", "| acquire, release, acquire, release", DEADLOCK, r"spins.*clh\.c"),
    "mcs-hasty-release": ("mcs", ROUNDS, DEADLOCK, r"spins.*mcs\.c"),
    "peterson-victim-first": ("peterson", ROUNDS, EXCLUSION, BOTH_IN),
    "filter-higher-only": ("filter", ROUNDS, EXCLUSION, BOTH_IN),
    "bakery-no-choosing": ("bakery", ROUNDS, EXCLUSION, BOTH_IN),
    "striped-hash-stale-table": (
        "striped-hash", "2,3 | search 2 | insert 1", LIN, "search 2 returned false, but 2 was",
    ),
    "split-ordered-own-sentinel": (
        "split-ordered", "1,2 | search 1 | search 1", LIN, "search 1 returned false, but 1 was",
    ),
}  # fmt: skip
# Each has one order too weak, so it fails under c11 alone.
TOO_WEAK = {
    "lazy-relaxed-link": ("lazy-ra", "| insert 1 | search 2", MEMORY, "the old null from 1.next"),
    "harris-relaxed-walk": ("harris-ra", "| insert 1 | search 2", MEMORY, "old null from 1.next"),
    "treiber-relaxed-push": ("treiber-ra", "| push 1 | pop", LIN, "lost.*the old 0 from 1.key"),
    "ticket-relaxed-release": ("ticket-ra", ROUNDS, RACE, "need not see what . wrote"),
}
# Of two threads with one ticket, the later may also have missed its turn.
ALSO_BROKEN = {"ticket-split-draw": {DEADLOCK}}


def findings(cset, algorithm, scenario, status, *flags):
    initial, *programs = (part.strip() for part in scenario.split("|"))
    threads = [word for program in programs for word in ("--thread", program)]
    safety = EXCLUSION if "acquire" in scenario else LIN
    checks = ["--check", f"{safety},{LIVELOCK}", "--jobs", 1, "--json", "-", *flags]
    result = cset("verify", algorithm, "--initial", initial, *threads, *checks, status=status)
    return result.json["algorithms"][0]["properties"]


@pytest.mark.parametrize("name", FLAWS)
def test_fails_for_its_own_reason(cset, name):
    parent, scenario, broken, sentence = FLAWS[name]
    found = findings(cset, name, scenario, status=1)
    failed = {key for key in found if found[key]["verdict"] != "held"}
    assert failed == {broken} | ALSO_BROKEN.get(name, set())
    assert re.search(sentence, found[broken]["witness"]["text"])
    assert {each["verdict"] for each in findings(cset, parent, scenario, 0).values()} == {"held"}


@pytest.mark.parametrize("name", TOO_WEAK)
def test_an_order_too_weak_fails_only_under_c11(cset, name):
    parent, scenario, broken, sentence = TOO_WEAK[name]
    assert re.search(sentence, findings(cset, name, scenario, 1)[broken]["witness"]["text"])
    for algorithm, model in (parent, "c11"), (name, "sc"), (name, "tso"):
        found = findings(cset, algorithm, scenario, 0, "--memory-model", model)
        assert {each["verdict"] for each in found.values()} == {"held"}


def test_each_is_tested_here_and_listed_as_incorrect(cset, root):
    assert {path.stem for path in (root / "algos/broken").glob("*.c")} == {*FLAWS, *TOO_WEAK}
    listed = cset("algorithms", "--json", "-").json["algorithms"]
    assert {*FLAWS, *TOO_WEAK} <= {each["name"] for each in listed if not each["correct"]}
