"""The streaming auditor against the rules taken literally, and what it refuses or warns of."""

import json
import os
from collections import Counter

import pytest
from literal_rules import judge
from unruly_list import UnrulyList

RUNS = int(os.environ.get("CSET_RULE_RUNS", 250))


def audit(cset_audit, traces, status=None, **header):
    for name, events in traces.items():
        trace = {"format": "cset-trace", "version": 1, **header, "events": events}
        (cset_audit.cwd / f"{name}.json").write_text(json.dumps(trace))
    return cset_audit("--json", "-", *(f"{name}.json" for name in traces), status=status)


def assert_agreement(result, traces):
    outcomes = Counter()
    assert len(result.json["algorithms"]) == len(traces), result.stderr
    for report, (name, events) in zip(result.json["algorithms"], traces.items()):
        for rule, expected in judge(events).items():
            found = report["properties"][rule]
            offence = found.get("witness", {}).get("event")
            assert (found["cases"], offence) == expected, (name, rule)
            outcomes[rule, found["verdict"]] += 1
    return outcomes


def test_agrees_with_the_literal_rules_on_random_traces(cset_audit):
    traces = {f"seed-{seed}": UnrulyList(seed).run(100 + seed % 300) for seed in range(RUNS)}
    outcomes = assert_agreement(audit(cset_audit, traces), traces)
    for number in range(1, 11):
        assert outcomes[f"SP{number}", "held"] and outcomes[f"SP{number}", "violated"]


@pytest.mark.parametrize("algorithm", ["harris", "michael", "pugh", "vbl", "glock-version"])
def test_agrees_on_real_runs(cset, cset_audit, algorithm):
    runs = (f"use {algorithm} 2 4; random --seed {seed}; save {seed}.trace" for seed in range(5))
    cset("-e", "; ".join(runs), status=None)
    traces = {run.stem: json.loads(run.read_text())["events"] for run in cset.cwd.glob("*.trace")}
    assert assert_agreement(audit(cset_audit, traces), traces)["SP2", "untested"] == 0 < len(traces)


def script(words):
    """Events of thread 1, after a root has been allocated."""
    members = {
        "invoke": {"op": "insert", "key": 1},
        "return": {"result": True},
        "end-modify": {"result": "restart"},
        "read": {"node": 1, "field": "x", "value": 0},
        "read-7": {"ev": "read", "node": 1, "field": "x", "value": 7},
        "write-7": {"ev": "write", "node": 1, "field": "x", "value": 7},
        "lock": {"node": 1, "field": "x"},
        "protect": {"ev": "write", "node": 1, "field": "hazard", "value": 1, "reclaim": True},
    }
    events = [{"t": 1, "ev": word, **members.get(word, {})} for word in words.split()]
    return {"t": [{"t": 0, "ev": "alloc", "node": 1, "root": True}, *events]}


@pytest.mark.parametrize(
    "words, cause",
    [
        ("invoke invoke", "invoke inside an operation"),
        ("invoke return return", "return outside an operation"),
        ("begin-parse", "begin-parse outside an operation"),
        ("invoke begin-modify", "begin-parse is due"),
        ("invoke begin-parse begin-modify", "end-parse is due"),
        ("invoke begin-parse end-parse begin-parse", "begin-modify is due"),
        ("invoke begin-parse end-parse begin-modify end-modify begin-modify", "begin-parse is due"),
        ("invoke begin-parse end-parse read", "read between phases"),
        ("invoke begin-parse end-parse begin-modify end-modify lock", "lock between phases"),
    ],
)
def test_event_out_of_order_is_refused(cset_audit, words, cause):
    message = audit(cset_audit, script(words), status=2).stderr
    assert f"event {len(words.split())}: " in message and cause in message


@pytest.mark.parametrize(
    "words, warning",
    [
        ("invoke read read-7 read-7", "event 3: "),
        ("write-7 invoke read", "event 3: "),
        ("write-7 invoke read-7", None),
        ("invoke read-7 lock", None),
        ("invoke begin-parse end-parse protect", None),
    ],
)
def test_first_contradicting_read_is_named(cset_audit, words, warning):
    warnings = audit(cset_audit, script(words), status=0).json["algorithms"][0].get("warnings", [])
    assert [warning in each for each in warnings] == ([True] if warning else [])


def conformance(root, name):
    return json.loads((root / f"tests/conformance/traces/{name}.json").read_text())["events"]


def hide_walks(events):
    """Each parse phase ends at once, and its reads go into the modify phase."""
    for event in events:
        if event["ev"] == "begin-parse":
            yield from (event, {**event, "ev": "end-parse"}, {**event, "ev": "begin-modify"})
        elif event["ev"] not in ("end-parse", "begin-modify"):
            yield event


def as_reclamation(kind):
    return lambda events: ({**event, "reclaim": event["ev"] == kind} for event in events)


@pytest.mark.parametrize(
    "change, told",
    [
        (list, None),
        (lambda events: (e for e in events if "-" not in e["ev"]), "outside any phase"),
        (hide_walks, "never got to the key's place"),
        (as_reclamation("read"), "without having read the structure"),
        (as_reclamation("write"), "links or unlinks a key"),
    ],
)
def test_work_out_of_sight_is_reported(cset_audit, root, change, told):
    result = audit(cset_audit, {"t": list(change(conformance(root, "clean-locking")))})
    sentences = result.json["algorithms"][0].get("out_of_sight", [])
    assert any(told in each for each in sentences) if told else sentences == []


@pytest.mark.parametrize(
    "name, rule, shown",
    [("locks-when-doomed", "SP6", "unlock 2.lock"), ("spinning-search", "SP8", "begin-modify")],
)
def test_witness_shows_the_stores_that_it_speaks_of(cset_audit, root, name, rule, shown):
    text = cset_audit(root / f"tests/conformance/traces/{name}.json").stdout
    assert shown in text.partition(f"\n{rule} (")[2]
