"""`stress`: correct algorithms pass on real threads, and broken ones are caught."""

import pytest

UNTIL_CAUGHT = ["--seconds", "60"]
NO_ANSWER = 3
ENDLESS_SEARCH = """
#include "list/lazy.c"

static bool search_until_found(list *set, cset_key key) {
    LOOP() {
        if (search_key(set, key))
            return true;
    }
}

SET_ALGORITHM(list, create, insert_key, delete_key, search_until_found, .name = "endless");
"""


@pytest.fixture
def under_tsan(program, build):
    cset = program("cset")
    cset.path = build / "thread" / "bin" / "cset"
    return cset


def verdicts(cset, *arguments, status=0):
    found = cset("stress", *arguments, "--json", "-", status=status).json["algorithms"]
    return {
        each["name"]: {name: check["verdict"] for name, check in each["properties"].items()}
        for each in found
    }


def check_that_all_pass(cset):
    listed = cset("algorithms", "--json", "-").json["algorithms"]
    correct = [a for a in listed if a["correct"] and (a["structure"] != "object" or "spec" in a)]
    found = verdicts(cset, "--all", "--rounds=1", "--ops=600", "--threads=3", "--seconds=0.2")
    assert found == {
        a["name"]: {"mutual-exclusion" if a.get("spec") == "lock" else "linearizability": "held"}
        for a in correct
    }


def check_each_scheme(cset):
    briefly = ["--rounds=2", "--ops=1000", "--seconds=0.5"]
    found = verdicts(cset, "michael", "--reclaim=never,hazard,refcount", *briefly)
    found |= verdicts(cset, "harris", "valois", "--reclaim=refcount", *briefly)
    assert list(found.values()) == [{"linearizability": "held"}] * 5


@pytest.mark.parametrize("check", [check_that_all_pass, check_each_scheme])
def test_correct_algorithms_pass(cset, check):
    check(cset)


@pytest.mark.release_only
@pytest.mark.parametrize("check", [check_that_all_pass, check_each_scheme])
def test_correct_algorithms_pass_under_thread_sanitizer(under_tsan, check):
    check(under_tsan)


@pytest.mark.parametrize("name", ["seq", "seq-hash", "lazy-no-validation", "harris-single-cas"])
def test_catches_a_lost_update(cset, name):
    assert verdicts(cset, name, *UNTIL_CAUGHT, status=1)[name]["linearizability"] == "violated"


def test_the_saved_history_has_the_same_witness(cset, cset_audit):
    ours = cset("stress", "seq", *UNTIL_CAUGHT, "--save=lost.json", "--json=-", status=1).json
    again = cset_audit("--json", "-", "lost.json", status=1).json
    first, second = (each["algorithms"][0]["properties"] for each in (ours, again))
    events = [checks["linearizability"]["witness"]["event"] for checks in (first, second)]
    assert events[0] == events[1]


def test_one_thread_cannot_break_the_sequential_list(cset):
    found = cset("stress", "seq", "--threads=1", "--ops=100", "--rounds=3", "--json=-").json
    assert found["algorithms"][0]["stress"] == {
        "threads": 1, "reclaim": "epoch", "operations": 300, "overlapping": 0
    }  # fmt: skip


def test_a_deadlock_is_reported(cset):
    # On a busy machine a thread may not get to show in time that it waits, so it gets longer.
    for timeout in 1, 4, 16:
        arguments = ["lazy-lock-order", *UNTIL_CAUGHT, f"--timeout={timeout}", "--json=-"]
        done = cset("stress", *arguments, status=None)
        if done.returncode != NO_ANSWER:
            break
    assert done.returncode == 1
    found = done.json["algorithms"][0]["properties"]["deadlock-freedom"]
    assert found["verdict"] == "violated"
    assert "every thread waits for a lock" in found["witness"]["text"]


def test_a_hang_without_a_lock_is_not_called_a_deadlock(cset, tmp_path):
    (tmp_path / "endless.c").write_text(ENDLESS_SEARCH)
    found = verdicts(cset, "endless.c", *UNTIL_CAUGHT, "--timeout=1", status=NO_ANSWER)["endless"]
    assert found["livelock-freedom"] == "unknown" and "deadlock-freedom" not in found


def test_freeing_too_early_does_not_pass(cset, sanitized):
    if sanitized:  # AddressSanitizer sees into the pools
        done = cset("stress", "lazy-early-free", *UNTIL_CAUGHT, status=1)
        # It says "unknown-crash" if another thread takes the node again while it is reporting.
        assert "use-after-poison" in done.stderr or "unknown-crash" in done.stderr
        assert "memory-safety" in done.stdout
    else:  # a node that is used again can lose a key, or close a cycle
        done = cset("stress", "lazy-early-free", *UNTIL_CAUGHT, "--timeout=1", status=None)
        told = {1: "VIOLATED", NO_ANSWER: "no operation ended"}
        assert told[done.returncode] in done.stdout


@pytest.mark.release_only
def test_thread_sanitizer_sees_a_race(under_tsan):
    under_tsan.env["TSAN_OPTIONS"] += ":halt_on_error=1:symbolize=0"
    done = under_tsan("stress", "lazy-early-free", *UNTIL_CAUGHT, status=1)
    assert "ThreadSanitizer: data race" in done.stderr


def test_a_users_file_runs_with_any_scheme(cset, root):
    mine = root / "algos" / "list" / "michael.c"
    found = verdicts(cset, mine, "--reclaim=hazard,refcount", "--rounds=1", "--seconds=0.2")
    assert list(found.values()) == [{"linearizability": "held"}] * 2


@pytest.mark.release_only
def test_a_lack_of_threads_is_no_verdict_on_memory_safety(cset):
    line = f"ulimit -v 200000; exec {cset.path} stress lazy --threads 1000 --ops 9 --json -"
    done = type(cset)("sh", cset.env, cset.cwd)("-c", line, status=3)
    found = done.json["algorithms"][0]["properties"]
    assert list(found) == ["linearizability"] and found["linearizability"]["verdict"] == "unknown"
    assert "thread" in found["linearizability"]["note"]
