"""`show`: the structure and the threads, live and from a recorded trace."""

import json

import pytest


@pytest.fixture
def show(cset):
    def lines(commands, flags="", **options):
        before = cset("-e", commands, status=None, **options).stdout
        after = cset("-e", f"{commands}; show {flags}", status=None, **options).stdout
        return after.removeprefix(before).splitlines()

    return lines


def nodes(cset, commands):
    return {node["name"]: node for node in cset("-e", f"{commands}; show --json -").json["nodes"]}


def test_a_quiet_list(show):
    assert show("use lazy 10 20") == ["  head → 10 → 20 → tail"]


def test_a_mark_in_a_link_and_what_comes_next(show):
    lines = show("use harris 10 20 30; thread A: delete 20; thread B: search 30; until A cas")
    assert lines[0] == "  head → 10 → 20✗ → 30 → tail"
    assert "✗ marked" in lines[2]
    assert lines[3].startswith("  A  delete 20  modify  about to: cas 10.next  harris.c:")
    assert lines[4].split() == "B search 30 not started".split()


@pytest.mark.parametrize("again, seen", [(20, "another 20"), (17, "17")])
def test_a_failed_cas_tells_two_nodes_of_one_key_apart(cset, again, seen):
    stopped = "use harris 10 20; thread A: insert 15; until A begin-modify"
    steps = cset("-e", f"{stopped}; delete 20; insert {again}; finish A").stdout
    assert f"10.next 20 ⇒ 15 failed, saw {seen} " in steps


def test_lock_owners_and_who_waits(show):
    both = "use lazy 10 20; thread A: delete 20; thread B: insert 15"
    lines = show(f"{both}; until A write; finish B")
    assert lines[0] == "  head → 10[A] → 20✗[A] → tail"
    assert lines[1] == "         ▲B      ▲A"
    assert "waits for 10.lock, which A holds" in lines[-1]


def test_an_unlinked_node_shows_while_a_thread_holds_it(cset, show):
    held = "use lazy 10 20 30; thread A: search 30; step A 4; delete 20"
    assert "  unlinked: 20✗ → 30   held by A" in show(held)
    victim = nodes(cset, held)["20"]
    assert (victim["state"], victim["marked"], victim["held_by"]) == ("unlinked", True, ["A"])
    assert "20" not in nodes(cset, f"{held}; finish A")


def test_a_node_not_yet_linked(show):
    assert "  new: 15 → 20   held by A" in show(
        "use seq 10 20; thread A: insert 15; until A alloc"
    )


def test_an_earlier_instant(cset, show):
    events = cset("-e", "use seq 1; show --json -").json["events"]
    assert show("use seq 1; delete 1", f"--at {events - 1}") == ["  head → 1 → tail"]
    assert "--at" in cset("-e", "use seq; show --at 999", status=2).stderr


def test_a_long_list_is_wrapped(show):
    keys = [str(key) for key in range(100, 140)]
    lines = show(f"use seq {' '.join(keys)}", env={"COLUMNS": "50"})
    assert max(map(len, lines)) <= 50
    assert "".join(lines).replace("→", " ").split() == ["head", *keys, "tail"]


def test_another_recorders_field_names(show, tmp_path):
    events = [
        {"t": 0, "ev": "alloc", "node": 70, "root": True},
        {"t": 0, "ev": "alloc", "node": 71, "key": 5},
        {"t": 0, "ev": "alloc", "node": 72, "key": 6},
        {"t": 0, "ev": "write", "node": 71, "field": "suivant", "value": "@72"},
        {"t": 0, "ev": "write", "node": 70, "field": "tete", "value": "@71"},
        {"t": 2, "ev": "invoke", "op": "delete", "key": 6},
        {"t": 2, "ev": "lock", "node": 71, "field": "verrou"},
        {"t": 2, "ev": "write", "node": 72, "field": "mort\x1b[2J", "value": True},
    ]
    trace = {"format": "cset-trace", "version": 1, "events": events}
    (tmp_path / "t.json").write_text(json.dumps(trace))
    lines = show("load t.json")
    assert lines[0] == "  root → 5[B] → 6✗"
    assert lines[-1] == "  B  delete 6  last: write 6.mort\\x1b[2J ⇒ true"


def test_every_conformance_trace_can_be_shown(cset, root):
    traces = sorted((root / "tests/conformance/traces").glob("*.json"))
    out = cset("-e", "; ".join(f"load '{path}'; show" for path in traces), status=None).stdout
    assert out.count("head") >= len(traces) - 2
    assert "no structure to draw" in out
