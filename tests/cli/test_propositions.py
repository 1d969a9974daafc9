"""Propositions 1 and 2 of Antoniadis et al., "Sequential Proximity", against verify's verdicts.

SP2 is their "n steps non-blocking", of traversals, and so of a whole search. In a sorted list, SP3
makes a traversal ordered.
"""

import pytest

pytestmark = pytest.mark.release_only

CHECKS = "SP2,SP3,obstruction-freedom,wait-free-search"


def judge(cset, name, keys):
    arguments = ["--ops", 1, "--keys", keys, "--check", CHECKS, "--jobs", 1, "--json", "-"]
    return cset("verify", name, *arguments).json["algorithms"][0]["properties"]


def held(found, *names):
    return all(found[name]["verdict"] == "held" for name in names)


def starves(found):
    """The search's only way not to end is that other operations do."""
    return "starves" in found["wait-free-search"].get("witness", {}).get("text", "")


def test_the_propositions_hold_of_every_correct_list(cset):
    listed = cset("algorithms", "--json", "-").json["algorithms"]
    names = [each["name"] for each in listed if each["correct"] and each["structure"] == "list"]
    found = {name: judge(cset, name, 2) for name in names}
    non_blocking = {name for name in names if held(found[name], "SP2")}
    ordered = {name for name in non_blocking if held(found[name], "SP3")}
    wait_free = {name for name in names if held(found[name], "wait-free-search")}
    obstruction_free = wait_free | {name for name in names if starves(found[name])}

    assert non_blocking <= obstruction_free
    # Valois's list has no bound on its nodes: a rival can keep adding auxiliary ones.
    assert ordered - wait_free == {"valois"}
    # Each premise is met by some, and is needed by others.
    assert {"lazy", "harris-sp", "vbl"} <= ordered
    assert {"harris", "michael"} <= non_blocking - wait_free
    assert not {"glock", "hand-over-hand", "optimistic"} & obstruction_free


def test_sp2_says_nothing_of_a_modify_phase(cset):
    found = judge(cset, "lazy-sp", 1)
    assert held(found, "SP2") and not held(found, "obstruction-freedom")


def test_no_back_step_does_not_bound_a_walk_down_a_tree(cset):
    found = judge(cset, "natarajan-bst", 3)
    assert held(found, "SP2", "SP3") and starves(found)
