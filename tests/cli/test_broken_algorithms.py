"""Each algorithm of algos/broken fails `verify` for its own reason, where its parent does not."""

import re

import pytest

LIN, DEADLOCK = "linearizability", "deadlock-freedom"
MEMORY, LIVELOCK = "memory-safety", "livelock-freedom"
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
}  # fmt: skip


def findings(cset, algorithm, scenario, status):
    initial, *programs = (part.strip() for part in scenario.split("|"))
    threads = [word for program in programs for word in ("--thread", program)]
    checks = ["--check", f"{LIN},{LIVELOCK}", "--jobs", 1, "--json", "-"]
    result = cset("verify", algorithm, "--initial", initial, *threads, *checks, status=status)
    return result.json["algorithms"][0]["properties"]


@pytest.mark.parametrize("name", FLAWS)
def test_fails_for_its_own_reason(cset, name):
    parent, scenario, broken, sentence = FLAWS[name]
    found = findings(cset, name, scenario, status=1)
    assert [key for key in found if found[key]["verdict"] != "held"] == [broken]
    assert re.search(sentence, found[broken]["witness"]["text"])
    assert {each["verdict"] for each in findings(cset, parent, scenario, 0).values()} == {"held"}


def test_each_is_tested_here_and_listed_as_incorrect(cset, root):
    assert {path.stem for path in (root / "algos/broken").glob("*.c")} == set(FLAWS)
    listed = cset("algorithms", "--json", "-").json["algorithms"]
    assert set(FLAWS) <= {each["name"] for each in listed if not each["correct"]}
