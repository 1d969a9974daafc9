"""Harris's figures, delete-ge, and the reclamation schemes."""

import json

import pytest

BUSY = "random --threads 3 --ops 25 --range 6 --update 90"


def figure(root, name, old="", new=""):
    return (root / f"examples/figures/harris-{name}.cset").read_text().replace(old, new)


def events(cset, commands):
    cset("-e", f"{commands}; save t.json")
    return json.loads((cset.cwd / "t.json").read_text())["events"]


def linearizability(cset, commands, status):
    [judged] = cset("-e", f"{commands}; audit --json -", status=status).json["algorithms"]
    return judged["properties"]["linearizability"]


@pytest.mark.parametrize(
    "name, complaint, flawed, mended",
    [
        ("lost-insert", "the contents lack 20", "use harris-single-cas", "use harris"),
        ("delete-ge", "insert 20 could not have returned false", "-naive", ""),
        ("use-after-free", "used node 10 after it was freed", "immediate", "epoch"),
        ("use-after-free", "used node 10 after it was freed", "immediate", "refcount"),
        ("aba", "fell for ABA: its cas on head.next", "reuse", "epoch"),
        ("aba", "fell for ABA: its cas on head.next", "reuse", "refcount"),
    ],
)
def test_a_figure_fails_until_it_is_mended(cset, root, name, complaint, flawed, mended):
    assert complaint in cset(stdin=figure(root, name), status=1).stdout
    assert complaint not in cset(stdin=figure(root, name, flawed, mended)).stdout


def test_the_repaired_delete_ge_takes_the_smaller_key(cset, root):
    assert "A  return  15" in cset(stdin=figure(root, "delete-ge", "-naive", "")).stdout


def test_random_workloads_include_delete_ge(cset):
    load = "random --threads 4 --ops 200 --range 6 --update 90"
    assert linearizability(cset, f"use harris-delete-ge; {load}", 0)["verdict"] == "held"
    assert linearizability(cset, f"use harris-delete-ge-naive; {load}", 1)["verdict"] == "violated"


def test_every_correct_set_frees_each_node_once_and_in_time(cset):
    listed = cset("algorithms", "--json", "-").json["algorithms"]
    sets = [each["name"] for each in listed if each["correct"] and each["structure"] != "object"]
    assert len(sets) > 30
    cset("-e", "; ".join(f"use {name} --reclaim epoch; {BUSY}" for name in sets))


@pytest.mark.parametrize(
    "name, scheme",
    [("harris", "epoch"), ("harris", "refcount"), ("valois", "refcount"), ("michael", "hazard")]
    + [("natarajan-bst", "refcount"), ("cow-list", "refcount"), ("hand-over-hand", "reuse")],
)
def test_a_scheme_really_frees(cset, name, scheme):
    trace = events(cset, f"use {name} --reclaim {scheme}; {BUSY}")
    own = {each["node"] for each in trace if each["ev"] == "alloc" and not each.get("reclaim")}
    freed = [each["node"] for each in trace if each["ev"] == "free"]
    assert len(freed) == len(set(freed))
    assert len(own & set(freed)) > 5


@pytest.mark.parametrize("scheme", ["epoch", "hazard", "refcount"])
def test_a_node_outlives_the_search_that_stands_on_it(cset, scheme):
    start = f"use michael 10 20 --reclaim {scheme}; thread A: search 20"
    trace = events(cset, f"{start}{'; until A read' * 3}; delete 10; finish A; search 1; search 1")
    [node] = [each["node"] for each in trace if each["ev"] == "alloc" and each.get("key") == 10]
    last_read = max(i for i, each in enumerate(trace) if each["t"] == 1 and each.get("node") == node
                    and each.get("field") == "key")
    [freed] = [i for i, each in enumerate(trace) if each["ev"] == "free" and each["node"] == node]
    assert freed > last_read


@pytest.mark.parametrize("scheme", ["epoch", "refcount"])
def test_a_scheme_changes_no_verdict(cset, scheme):
    def verdicts(flags):
        commands = f"use lazy-sp {flags}; random --threads 4 --ops 50 --range 16; audit --json -"
        [judged] = cset("-e", commands).json["algorithms"]
        return {name: each["verdict"] for name, each in judged["properties"].items()}

    assert verdicts(f"--reclaim {scheme}") == verdicts("")


def write_variant(cset, unlinking):
    (cset.cwd / "mine.c").write_text(
        '#define REPLACE_unlink_marked\n#include "list/harris.c"\n'
        "static void unlink_marked(list *set, window w, node *next, cset_key key) {\n"
        f"    (void)set, (void)key;\n    CAS(w.prev->next, w.curr, next);\n    {unlinking}\n}}\n"
        'SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "mine");\n'
    )


def test_a_node_that_is_never_retired_leaks(cset):
    write_variant(cset, "")
    out = cset("-e", "use mine.c 1 --reclaim epoch; delete 1; contents", status=1).stdout
    assert "node 1 is leaked" in out
    cset("-e", "use mine.c 1; delete 1; contents")


def test_a_node_that_is_retired_twice_is_freed_twice(cset):
    write_variant(cset, "RETIRE(w.curr); RETIRE(w.curr);")
    out = cset("-e", "use mine.c 1 --reclaim epoch; delete 1", status=1).stdout
    assert "freed node 1, which was freed before" in out


def test_counts_leak_a_circle(cset):
    script = "use ellen-bst 10 --reclaim refcount; delete 10; insert 20; contents"
    assert "a circle of dead nodes" in cset("-e", script, status=1).stdout


def test_unsound_and_unknown_schemes_are_refused(cset):
    assert "PROTECT" in cset("-e", "use harris --reclaim hazard", status=2).stderr
    assert "never, epoch, hazard" in cset("-e", "use harris --reclaim gc", status=2).stderr


@pytest.mark.parametrize("scheme", ["epoch", "hazard", "refcount", "reuse"])
def test_a_saved_run_keeps_its_scheme(cset, cset_audit, scheme):
    cset("-e", f"use michael 1 2 --reclaim {scheme}; delete 1; insert 3; save t.json")
    assert "run again" in cset("-e", "load t.json").stdout
    cset_audit("t.json")


def verified(cset, *arguments, status):
    command = ["verify", *arguments, "--keys", 2, "--check", "linearizability", "--json", "-"]
    [judged] = cset(*command, status=status).json["algorithms"]
    return judged["properties"]


def test_verify_finds_the_counterexample_to_delete_ge(cset):
    witness = verified(cset, "harris-delete-ge-naive", status=1)["linearizability"]["witness"]
    assert "delete-ge 1 returned 2" in witness["text"]
    assert "delete-ge 1 returned 2" in cset("-e", witness["replay"], status=1).stdout
    assert verified(cset, "harris-delete-ge", status=0)["linearizability"]["verdict"] == "held"


@pytest.mark.parametrize("scheme, cause", [("immediate", "after it was freed"), ("reuse", "ABA")])
def test_verify_catches_freeing_at_once(cset, scheme, cause):
    found = verified(cset, "harris", "--reclaim", scheme, status=1)
    assert cause in found["memory-safety"]["witness"]["text"]


@pytest.mark.release_only
@pytest.mark.parametrize(
    "name, scheme",
    [("harris", "epoch"), ("michael", "hazard"), ("harris", "refcount"), ("glock", "reuse")],
)
def test_verify_passes_a_sound_pairing(cset, name, scheme):
    scenario = ["--initial", "1,2", "--thread", "delete 1", "--thread", "delete 2"]
    command = ["verify", name, "--reclaim", scheme, *scenario, "--check", "linearizability"]
    [judged] = cset(*command, "--json", "-").json["algorithms"]
    assert judged["properties"]["memory-safety"]["verdict"] == "held"
