"""The checks that run the code again: base points and their kin, and serializability."""

import re

import pytest

SHORT = {
    "lin": "linearizability",
    "BP": "base-point-consistency",
    "rBP": "regularity-base-points",
    "lBP": "linearizability-base-points",
    "cond": "base-conditions",
    "val": "validity",
    "reg": "regularity",
    "SC": "sequential-consistency",
    "SVMP": "svmp",
}

# A register whose `set` first stores the value before the last, and whose `sum` reads it twice.
FLICKER = """
#include "cset.h"

typedef struct {
    SHARED(cset_key) now, before;
    cset_lock writers;
} cell;
DESCRIBE(cell, now, before, writers);

static cell *create(void) {
    return NEW(cell);
}

static cset_result set(void *root, cset_key value) {
    cell *own = root;
    LOCK(own->writers);
    cset_key last = READ(own->now);
    WRITE(own->now, READ(own->before));
    WRITE(own->before, last);
    WRITE(own->now, value);
    UNLOCK(own->writers);
    return NO_RESULT;
}

static cset_result get(void *root, cset_key unused) {
    (void)unused;
    cell *own = root;
    cset_key value = READ(own->now);
    BASE_CONDITION(READ(own->now) == value);
    return INTEGER_RESULT(value);
}

static cset_result again(void *root, cset_key unused) {
    (void)unused;
    cell *own = root;
    (void)READ(own->now);
    cset_key value = READ(own->now);
    /* FORGET */
    return INTEGER_RESULT(value);
}

OBJECT_ALGORITHM(cell, create, .name = "flicker",
                 .operations = OPERATIONS({"set", set, .takes_key = true},
                                          {"get", get, .read_only = true},
                                          {"again", again, .read_only = true}));
"""


def properties(result):
    [judged] = result.json["algorithms"]
    return judged["properties"]


def audit(cset, commands, check="base-points"):
    return properties(cset("-e", f"{commands}; audit --check {check} --json -", status=None))


def having(found, verdict):
    return " ".join(short for short, name in SHORT.items() if found[name]["verdict"] == verdict)


def flicker(cset, old="", new=""):
    (cset.cwd / "flicker.c").write_text(FLICKER.replace(old, new))
    return "use flicker.c"


@pytest.mark.release_only
@pytest.mark.parametrize(
    "subject, violated",
    [
        ("read-last-safe", ""),
        ("gc-list", ""),
        ("rcu-list", ""),
        ("hoh-list", ""),
        ("read-last-unsafe", "lin BP rBP lBP val reg SC SVMP"),
        ("full-name", "lin lBP SC SVMP"),
        ("counted-list", "lin BP rBP lBP reg SC"),
    ],
)
def test_verify_on_each_subject_and_each_witness_replays(cset, subject, violated):
    bounds = ["--keys", 2]
    if subject == "counted-list":
        bounds = ["--initial", "1,2", "--thread", "size, read-last"]
        bounds += ["--thread", "remove 1, insert-last 1"]
    done = cset("verify", subject, *bounds, "--check", "base-points", "--json", "-", status=None)
    found = properties(done)
    assert done.returncode == bool(violated)
    assert having(found, "violated") == violated
    assert having(found, "held").split() == [k for k in SHORT if k not in violated.split()]
    for name in map(SHORT.get, violated.split()):
        again = cset("-e", f"{found[name]['witness']['replay']} --json -", status=None)
        assert properties(again)[name]["witness"]["text"] == found[name]["witness"]["text"]


def test_by_default_verify_asks_nothing_that_only_a_set_has(cset):
    found = properties(cset("verify", "gc-list", "--ops", 1, "--keys", 1, "--json", "-"))
    assert set(SHORT.values()) <= set(found)
    assert "untested" not in {each["verdict"] for each in found.values()}


def test_the_visible_mutation_point_is_named(cset, root):
    lines = (root / "algos/object/read-last-safe.c").read_text().splitlines()
    [line] = [i for i, words in enumerate(lines, 1) if "/* takes effect here */" in words]
    note = audit(cset, "use read-last-safe; write-safe 80")["svmp"]["note"]
    assert note == f"readers see write-safe at read-last-safe.c:{line}"


@pytest.mark.release_only
def test_an_old_base_point_is_not_a_regular_one(cset):
    run = "set 1; thread A: set 2; until A write; thread B: get; finish B; finish A"
    found = audit(cset, f"{flicker(cset)}; {run}")
    assert having(found, "violated") == "lin rBP lBP reg SVMP"
    assert having(found, "held") == "BP cond val SC"


def test_fig_6_is_sequentially_consistent_if_two_threads_read(cset):
    run = "use full-name; thread A: rename 1; thread B: first-name; thread C: surname"
    assert having(audit(cset, f"{run}; play 2A B* C* A*"), "violated") == "lin lBP SVMP"


@pytest.mark.release_only
@pytest.mark.parametrize("forget, verdict", [("", "violated"), ("LOCAL_STATE(value);", "held")])
def test_an_algorithm_names_the_values_that_still_matter(cset, forget, verdict):
    use = flicker(cset, "/* FORGET */", forget)
    found = audit(cset, f"{use}; thread A: again; step A; set 1; finish A")
    assert found["regularity-base-points"]["verdict"] == verdict
    assert found["regularity"]["verdict"] == "held"


@pytest.mark.parametrize(
    "condition, words",
    [
        ("READ(own->now) >= value", "It holds in the initial state followed by set 2"),
        ("(WRITE(own->now, value), true)", "It may only READ"),
    ],
)
def test_a_stated_condition_that_is_none(cset, condition, words):
    use = flicker(cset, "READ(own->now) == value", condition)
    found = audit(cset, f"{use}; set 1; get; set 2")["base-conditions"]
    assert found["verdict"] == "violated" and words in found["witness"]["text"]


def test_theorem_4_is_about_structures_and_not_single_executions(cset):
    """The count of 1 is wrong, but a remove that has only begun will make it right."""
    run = "use counted-list 1 2; thread A: size; step A 2; insert-first 3; remove 2"
    found = audit(cset, f"{run}; thread B: remove 3; step B; finish A; size; finish B")
    assert having(found, "violated") == "lin lBP"


def test_two_updates_at_once_are_outside_the_model(cset):
    run = "use lazy 1; thread A: delete 1; thread B: delete 1; play 3A 3B A* B*; search 1"
    found = audit(cset, run)
    assert having(found, "held") == "lin"
    assert having(found, "untested").split() == list(SHORT)[1:]
    assert "B's delete 1 overlaps A's delete 1" in found["validity"]["note"]


@pytest.mark.parametrize(
    "run, verdicts",
    [
        ("use tm-list 1 3 4; thread A: search 5; step A 8; insert 2; insert 5", "held held held"),
        (
            "use hoh-find 1 3 4; thread A: search 5; step A 10; insert 2; insert 5",
            "held violated violated",
        ),
        # Linearizable, but the search meets 2 on level 1 and misses it on level 0.
        (
            "use herlihy-skiplist 2; thread A: search 1; step A 7; delete 2",
            "violated violated violated",
        ),
        # The insert walks on through a mixed state, and only then restarts.
        (
            "use glock-version 1 3 4; thread A: insert 6; step A 7; insert 2; insert 5",
            "held held violated",
        ),
    ],
)
def test_serializability(cset, run, verdicts):
    found = audit(cset, f"{run}; finish A", "serializability,linearizability")
    assert [each["verdict"] for each in found.values()] == ["held", *verdicts.split()]


@pytest.mark.release_only
@pytest.mark.parametrize("structure", ["list", "skiplist", "bst"])
def test_transactions_are_safe_and_hoh_find_is_locally_serializable(cset, structure):
    locking = "hoh-find" if structure == "list" else f"hoh-find-{structure}"
    for name, check in (f"tm-{structure}", "serializability"), (locking, "ls-linearizability"):
        asked = ["--ops", 1, "--keys", 2, "--check", check, "--json", "-"]
        found = properties(cset("verify", name, *asked))
        assert {each["verdict"] for each in found.values()} == {"held"}


SERIAL = ["ls-linearizability", "strict-serializability", "safe-strict-serializability"]


def sections(cset, topic):
    return cset("explain", topic, "--json", "-").json["sections"]


@pytest.mark.release_only
@pytest.mark.parametrize("name", SERIAL + list(SHORT.values())[1:])
def test_the_commands_show_what_the_topic_claims(cset, name):
    verdicts = []
    for section in sections(cset, name):
        if claim := re.fullmatch(r"(Kept|Broken) by (\S+)", section["heading"]):
            [command] = section["commands"]
            [judged] = cset("-e", f"{command} --json -", status=None).json["algorithms"]
            assert judged["name"] == claim[2]
            verdicts.append(judged["properties"][name]["verdict"])
    assert verdicts == (["held"] if name == "base-conditions" else ["held", "violated"])


@pytest.mark.release_only
def test_the_exercise_on_base_conditions(cset):
    cset("-e", *sections(cset, "base-conditions")[2]["commands"])
    file = cset.cwd / "mine.c"
    file.write_text(file.read_text().replace(" && READ(values->v[slot]) == value", ""))
    done = cset("verify", "mine.c", "--check", "base-conditions", "--json", "-")
    witness = properties(done)["base-conditions"]["witness"]
    assert "is not a base condition" in witness["text"]
    assert "VIOLATED" in cset("-e", witness["replay"]).stdout


@pytest.mark.release_only
@pytest.mark.parametrize(
    "topic, words",
    [
        ("base-points", ["VIOLATED", "readers see insert-last"]),
        ("serializability", ["No serial order", "safe-strict-serializability  held"]),
        ("schedules", ["is incorrect", "A needs the lock on 1, which B holds"]),
        ("concurrency-optimality", ["37  100%", "tm-list accepts this one, and hoh-find does not"]),
    ],
)
def test_the_commands_of_the_overviews(cset, topic, words):
    commands = [command for section in sections(cset, topic) for command in section["commands"]]
    assert len(commands) == len(words)
    for command, shown in zip(commands, words):
        assert shown in cset("-e", command, status=None).stdout
