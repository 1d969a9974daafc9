"""Phases that are inferred: for updates without marks, on request, and to test a user's marks."""

import pytest

SMALL = ["--ops", 1, "--keys", 3, "--jobs", 1, "--check", "SP"]
NO_MARKS = '#include "cset.h"\n' + "".join(
    f"#undef {mark}\n#define {mark}(...) ((void)0)\n"
    for mark in ("BEGIN_PARSE", "END_PARSE", "BEGIN_MODIFY", "END_MODIFY")
)

# Inserts take one lock for their whole walk, and have no marks. Deletes keep theirs.
ONE_LOCK = """#include "list/lazy-sp.c"
static bool my_insert(list *set, cset_key key) {
    node *tail = locate(set, CSET_PLUS_INFINITY).curr;
    LOCK(tail->lock);
    cset_outcome outcome;
    LOOP() {
        outcome = try_insert(locate(set, key), key);
        if (outcome != RESTART) break;
    }
    UNLOCK(tail->lock);
    return outcome == DONE;
}
SET_ALGORITHM(list, create, my_insert, delete_key, search_key, .name = "one-lock");
"""

# An insert that begins with BEFORE, and does INSIDE at the start of its modify phase.
INSERT = """#include "list/lazy-sp.c"
static bool my_insert(list *set, cset_key key) {
    BEFORE;
    LOOP() {
        BEGIN_PARSE();
        window w = locate(set, key);
        bool fails = doomed(w, true);
        END_PARSE();
        if (fails) return false;
        BEGIN_MODIFY();
        INSIDE;
        cset_outcome outcome = try_insert(w, key);
        END_MODIFY(outcome);
        if (outcome != RESTART) return outcome == DONE;
    }
}
SET_ALGORITHM(list, create, my_insert, delete_key, search_key, .name = "mine");
"""


def write(cset, source):
    (cset.cwd / "mine.c").write_text(source)
    return "mine.c"


def without_marks(file):
    ending = 'SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "mine");'
    return f'{NO_MARKS}#include "{file}"\n{ending}\n'


def insert_with(before="", inside=""):
    return INSERT.replace("BEFORE", before).replace("INSIDE", inside)


def row_of(program, *arguments, status=0):
    return program(*arguments, "--json", "-", status=status).json["algorithms"][0]


def not_held(row):
    found = {name: each["verdict"] for name, each in row["properties"].items()}
    return {name for name in found if name.startswith("SP") and found[name] != "held"}


@pytest.mark.parametrize(
    "file, violates",
    [
        ("list/lazy-sp.c", ""),
        ("list/lazy-textbook.c", "SP6 SP8 SP9"),
        ("list/glock-version.c", "SP7 SP9"),
    ],
)
def test_code_without_marks_gets_the_verdicts_of_the_marks(cset, file, violates):
    row = row_of(cset, "verify", write(cset, without_marks(file)), *SMALL)
    assert (row["phases"], not_held(row)) == ("inferred", set(violates.split()))


def test_an_unmarked_insert_beside_marked_deletes_is_judged(cset):
    row = row_of(cset, "verify", write(cset, ONE_LOCK), *SMALL, "--require", "SP", status=1)
    assert (row["phases"], not_held(row)) == ("inferred", {"SP6", "SP8", "SP9"})
    trusted = row_of(cset, "verify", "mine.c", *SMALL, "--phases", "marked")
    assert "phases" not in trusted and not not_held(trusted)


@pytest.mark.parametrize(
    "source, hidden",
    [
        (insert_with(inside="w = locate(set, key)"), "SP7"),
        (insert_with(inside="WAIT()"), "SP2"),
    ],
    ids=["restart", "wait"],
)
@pytest.mark.parametrize("effort", [[], ["--random", 20]], ids=["all", "random"])
def test_marks_hide_nothing(cset, source, hidden, effort):
    command = ["verify", write(cset, source), *SMALL, *effort, "--require", hidden]
    row = row_of(cset, *command, status=1)
    told = row["properties"][hidden]["witness"]
    assert "inferred and not as marked" in told["text"]
    replayed = cset("-e", told["replay"]).stdout
    assert any(hidden in line and "VIOLATED" in line for line in replayed.splitlines())
    if not effort:
        cset(*command, "--phases", "marked")


def test_honest_marks_pass(cset):
    row = row_of(cset, "verify", write(cset, insert_with()), *SMALL, "--require", "SP")
    assert "phases" not in row


def test_what_comes_before_the_first_mark_is_judged(cset):
    source = insert_with(before="FREE(new_node(key, NULL))")
    assert not_held(row_of(cset, "verify", write(cset, source), *SMALL)) == {"SP4"}


def test_a_replay_line_keeps_the_choice(cset):
    row = row_of(cset, "verify", "versioned", *SMALL, "--phases", "inferred")
    assert (row["phases"], not_held(row)) == ("inferred", {"SP3"})
    replay = row["properties"]["SP3"]["witness"]["replay"]
    assert replay.endswith("audit --phases inferred") and "steps back" in cset("-e", replay).stdout


def test_cset_audit_infers_only_on_request(cset, cset_audit):
    write(cset, without_marks("list/lazy.c"))
    trace = cset.cwd / "run.json"
    cset("-e", f"use mine.c 1 2; insert 2; delete 1; save '{trace}'")
    assert "--phases inferred" in cset_audit(trace).stdout
    row = row_of(cset_audit, trace)
    assert "phases" not in row and row["properties"]["SP6"]["verdict"] == "untested"
    row = row_of(cset_audit, trace, "--phases", "inferred")
    assert row["phases"] == "inferred" and row["properties"]["SP6"]["verdict"] == "violated"
    assert "marked or inferred" in cset_audit(trace, "--phases", "guess", status=2).stderr


@pytest.mark.release_only
@pytest.mark.parametrize("name", ["herlihy-skiplist", "optik-skiplist"])
def test_the_restarts_of_ascylib_break_two_rules(cset, root, name):
    effort = ["--threads", 3, "--ops", 3, "--keys", 5, "--random", 600, "--jobs", 1]
    file = root / f"examples/ascylib/{name}.c"
    assert not_held(row_of(cset, "verify", file, *effort, "--phases", "marked")) == {"SP2", "SP3"}


@pytest.mark.release_only
def test_deletes_of_sibling_leaves_do_not_livelock_bst_tk(cset):
    threads = ["--thread", "delete 2, delete 3", "--thread", "delete 1"]
    row = row_of(
        cset, "verify", "bst-tk", "--initial", "1,3,2", *threads, "--check", "livelock-freedom"
    )
    assert row["properties"]["livelock-freedom"]["verdict"] == "held"
