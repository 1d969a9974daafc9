"""cset-audit on traces with buffered writes, flushes, fences and stale accesses."""

import json

import jsonschema
import pytest

SP = [f"SP{number}" for number in range(1, 11)]
HEAD, TAIL, NEW = 2, 3, 4


def access(thread, kind, node, field, value, **more):
    return {"t": thread, "ev": kind, "node": node, "field": field, "value": value, **more}


def mark(thread, kind, **more):
    return {"t": thread, "ev": kind, **more}


def story(lines):
    """Such as "1 write 5 buffered; 2 read 0 stale", all on root.x, within two operations."""
    events = [mark(0, "alloc", node=1, root=True), *(mark(t, "invoke", op="go") for t in (1, 2))]
    for line in lines.split(";"):
        thread, kind, *rest = line.split()
        if kind in ("invoke", "return", "fence"):
            more = {"invoke": {"op": "go"}, "return": {"result": None}}.get(kind, {})
            events.append(mark(int(thread), kind, **more))
            continue
        more = dict.fromkeys(rest[1:], True)
        if kind == "cas":
            more = {"expect": 0, "seen": int(rest[0]), "ok": False} | more
        events.append(access(int(thread), kind, 1, "x", int(rest[0]), **more))
    return events


def save(program, events, model, **header):
    trace = {"format": "cset-trace", "version": 1, **header, "events": events}
    trace |= {"memory_model": model} if model else {}
    (program.cwd / "t.json").write_text(json.dumps(trace))
    return trace


def audit(cset_audit, events, model, *flags, **header):
    save(cset_audit, events, model, **header)
    return cset_audit("t.json", "--json", "-", *flags, status=None).json["algorithms"][0]


MISSED, NOT_HELD = "the recorder missed a store", "has not held, or that this thread must know"
BUFFERED = "1 write 5 buffered"


@pytest.mark.parametrize("model, lines, warning", [
    ("tso", f"{BUFFERED}; 1 read 5; 2 read 0 stale; 1 flush 5; 1 fence; 2 read 5", None),
    ("tso", f"{BUFFERED}; 2 write 6 buffered; 2 flush 6; 1 read 5; 1 flush 5; 2 read 5", None),
    ("tso", f"{BUFFERED}; 1 write 6 buffered; 1 flush 5; 1 read 6; 2 read 5 stale", None),
    ("tso", f"{BUFFERED}; 2 read 5", MISSED),
    ("tso", f"{BUFFERED}; 1 read 0", MISSED),
    ("tso", f"{BUFFERED}; 2 read 7 stale", MISSED),
    ("tso", f"{BUFFERED}; 2 cas 5", MISSED),
    ("tso", f"{BUFFERED}; 1 flush 5; 2 read 0 stale", "no buffer holds a write"),
    ("tso", f"{BUFFERED}; 1 write 6 buffered; 1 flush 6", "not the oldest write"),
    ("tso", f"{BUFFERED}; 2 flush 5", "not the oldest write"),
    ("tso", f"{BUFFERED}; 2 write 6 stale", "no store goes behind"),
    ("c11", "1 write 5; 1 write 6; 2 read 0 stale; 2 read 5 stale; 2 read 6", None),
    ("c11", "1 write 5; 2 write 6 stale; 2 read 6 stale; 1 read 5", None),
    ("c11", "1 write 5; 1 return; 2 cas 0 stale", None),
    ("c11", "1 write 5; 2 read 0", MISSED),
    ("c11", "1 write 5; 2 write 6 stale; 2 read 6", MISSED),
    ("c11", "1 write 5; 2 read 7 stale", NOT_HELD),
    ("c11", "1 write 5; 2 cas 7 stale", NOT_HELD),
    ("c11", "1 write 5; 1 read 0 stale", NOT_HELD),
    ("c11", "1 write 5; 2 read 5; 2 read 0 stale", NOT_HELD),
    ("c11", "1 write 5; 1 return; 2 return; 2 invoke; 2 read 0 stale", NOT_HELD),
    ("c11", BUFFERED, "c11 has none"),
    (None, "1 write 5; 1 fence; 2 read 5", None),
    (None, "1 write 5; 2 read 0 stale", "needs weak memory"),
    ("power", BUFFERED, "needs weak memory"),
])  # fmt: skip
def test_a_value_must_be_one_that_the_model_allows(cset_audit, model, lines, warning):
    warnings = audit(cset_audit, story(lines), model, structure="object").get("warnings", [])
    assert [warning in each for each in warnings] == ([True] if warning else [])


def test_weak_steps_are_valid_worded_and_exported(cset, cset_audit, root):
    lines = f"{BUFFERED}; 2 read 0 stale; 1 flush 5; 1 fence; 2 rmw 6 stale; 2 cas 1 stale; 2 cas 0"
    trace = save(cset, story(lines), "tso", structure="object")
    jsonschema.validate(trace, json.loads((root / "traces/schema/trace.schema.json").read_text()))
    words = [
        "write root.x ⇒ 5, buffered",
        "read root.x → the old 0",
        "flush root.x ⇒ 5",
        "fence",
        "rmw root.x ⇒ 6, behind a newer store",
        "cas root.x 0 ⇒ 1 failed, saw the old 1",
        "cas root.x 0 ⇒ 0 failed spuriously",
    ]
    shown = " ".join(cset("-e", "load t.json; trace; save again.json").stdout.split())
    assert all(each in shown for each in words)
    again = json.loads((cset.cwd / "again.json").read_text())
    assert (again["events"], again["memory_model"]) == (trace["events"], "tso")
    cset_audit("t.json", "--chrome", "chrome.json", status=None)
    exported = json.loads((cset.cwd / "chrome.json").read_text())["traceEvents"]
    assert set(words) <= {each.get("name") for each in exported}


SET_UP = [
    mark(0, "alloc", node=1, root=True),
    mark(0, "alloc", node=HEAD, key="-inf"),
    mark(0, "alloc", node=TAIL, key="+inf"),
    access(0, "write", HEAD, "next", f"@{TAIL}"),
    access(0, "write", 1, "head", f"@{HEAD}"),
]
INSERT = [
    mark(1, "invoke", op="insert", key=7),
    mark(1, "begin-parse"),
    access(1, "read", HEAD, "next", f"@{TAIL}"),
    mark(1, "end-parse"),
    mark(1, "begin-modify"),
    mark(1, "alloc", node=NEW, key=7),
    access(1, "write", NEW, "next", f"@{TAIL}"),
    access(1, "write", HEAD, "next", f"@{NEW}", buffered=True),
    mark(1, "end-modify", result=True),
]
ENDING = [access(1, "flush", HEAD, "next", f"@{NEW}"), mark(1, "return", result=True)]
STALE = access(2, "read", HEAD, "next", f"@{TAIL}", stale=True)
BACK_STEP = [access(2, "read", node, "mark", 0) for node in (HEAD, TAIL, HEAD)]


def search(*accesses):
    return [mark(2, "invoke", op="search", key=3), *accesses, mark(2, "return", result=False)]


def by_verdict(row):
    found = {}
    for name in SP:
        found.setdefault(row["properties"][name]["verdict"], []).append(name)
    return {verdict: " ".join(names) for verdict, names in found.items() if verdict != "untested"}


def test_a_buffered_write_that_nobody_meets_is_judged_as_under_sc(cset_audit):
    row = audit(cset_audit, SET_UP + INSERT + search(BACK_STEP[0]) + ENDING, "tso")
    assert by_verdict(row) == {"held": "SP1 SP2 SP3 SP4 SP5 SP8 SP9"} and not row.get("warnings")
    stray = access(1, "write", TAIL, "mark", 1, buffered=True)
    row = audit(cset_audit, SET_UP + INSERT[:-1] + [stray] + INSERT[-1:] + ENDING, "tso")
    assert by_verdict(row)["violated"] == "SP8 SP9"


def test_after_a_weak_step_only_a_threads_own_events_are_judged(cset_audit):
    row = audit(cset_audit, SET_UP + INSERT + search(STALE, *BACK_STEP) + ENDING, "tso")
    assert by_verdict(row) == {"held": "SP1 SP2 SP4", "unknown": "SP3 SP5 SP8 SP9"}
    assert "B reads the old tail from head.next" in row["properties"]["SP3"]["note"]
    assert row["properties"]["linearizability"]["verdict"] == "held"
    storing = search(STALE, access(2, "write", HEAD, "mark", 0))
    assert by_verdict(audit(cset_audit, SET_UP + INSERT + storing, "tso"))["violated"] == "SP1"


def test_a_violation_before_the_weak_step_stands(cset_audit):
    row = audit(cset_audit, SET_UP + INSERT + search(*BACK_STEP, STALE) + ENDING, "tso")
    assert by_verdict(row)["violated"] == "SP3"


def test_a_phase_inferred_after_a_weak_step_is_in_doubt(cset_audit):
    later = [mark(3, "invoke", op="delete", key=9), access(3, "read", 1, "head", f"@{HEAD}")]
    events = SET_UP + INSERT + search(STALE) + later
    assert by_verdict(audit(cset_audit, events, "tso", "--phases", "inferred"))["held"] == "SP1"


def test_a_spurious_failure_is_weak_only_under_c11(cset_audit):
    failure = access(1, "cas", HEAD, "next", None, expect=f"@{TAIL}", seen=f"@{TAIL}", ok=False)
    events = SET_UP + INSERT[:5] + [failure, mark(1, "end-modify", result="restart")]
    assert audit(cset_audit, events, "c11")["properties"]["SP7"]["verdict"] == "unknown"
    assert audit(cset_audit, events, None)["properties"]["SP7"]["verdict"] == "violated"


def test_a_buffered_link_is_drawn_only_after_its_flush(cset):
    save(cset, SET_UP + INSERT + ENDING, "tso")
    flush = len(SET_UP + INSERT)
    before, after = (cset("-e", f"load t.json; show --at {at}").stdout for at in (flush - 1, flush))
    assert "head → tail" in before and "head → 7 → tail" in after
