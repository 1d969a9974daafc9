"""cset-audit on histories of queues, stacks, counters and locks: long ones, and Jepsen's."""

import json
import sys
from pathlib import Path

import jsonschema
import pytest
from test_jepsen import entries, judge, lines

ROOT = Path(__file__).parents[2]
sys.path.insert(0, str(ROOT / "bench"))
from synthetic_objects import OPERATIONS, ObjectHistory  # noqa: E402


def events(story):
    """From "A push 1; A -> null; B pop = 1; contents [2]", where = returns at once."""
    for step in story.split(";"):
        step, _, result = step.partition("=")
        thread, word, *rest = step.split()
        if thread == "contents":
            yield {"t": 0, "ev": "contents", "keys": json.loads(word)}
            continue
        number = ord(thread) - ord("A") + 1
        if word != "->":
            yield {"t": number, "ev": "invoke", "op": word, "key": int(rest[0]) if rest else None}
        for text in rest if word == "->" else result.split():
            is_word = text in ("empty", "failed", "unknown")
            yield {"t": number, "ev": "return", "result": text if is_word else json.loads(text)}


def trace(spec, story, initial=(), rounds=25):
    """It starts with harmless calls, which make it too long for the search to word the witness."""
    first, second = OPERATIONS[spec]
    harmless = f"Z {first} 0 = failed; Z {second} = failed; "
    harmless = "Z acquire = null; Z release = null; " if spec == "lock" else harmless
    header = {"format": "cset-trace", "version": 1, "spec": spec, "initial": list(initial)}
    return json.dumps({**header, "events": list(events(harmless * rounds + story))})


ENQUEUED, PUSHED = (f"A {add} 1 = null; B {add} 2 = true; " for add in ("enqueue", "push"))
NO_BOTTOM = "A push 1; B push 2; A -> null; C push 3; B -> null; A pop; C -> null; A -> 1; B pop; "


@pytest.mark.parametrize(
    "spec, story, wrong, right, sentence",
    [
        ("queue", ENQUEUED, "C dequeue = 2; C dequeue = 1", "C dequeue = 1; C dequeue = 2",
         "A enqueued 1 before B enqueued 2, yet 2 came out first"),
        ("queue", ENQUEUED, "C dequeue = 2", "D dequeue = unknown; C dequeue = 2",
         "A enqueued 1 before B enqueued 2, yet 2 came out and 1 never did"),
        ("queue", ENQUEUED, "contents [2,1]", "contents [1,2]", "the contents have 2 ahead of 1"),
        ("queue", ENQUEUED, "contents [1]", "contents [1,2]", "the contents lack 2"),
        ("queue", ENQUEUED + "D dequeue; ", "contents [1]", "contents [2]", "have 1 and lack 2"),
        ("queue", ENQUEUED + "contents [1,2]; ", "C dequeue = 2", "C dequeue = 1",
         "1 was in the queue before 2, yet 2 came out"),
        ("queue", ENQUEUED + "C dequeue = 1; ", "D dequeue = 1", "D dequeue = 2",
         "C dequeued 1, and D dequeued 1 too, yet it was enqueued only once"),
        ("queue", "A enqueue 1 = ", "failed; B dequeue = 1", "unknown; B dequeue = 1",
         "B dequeued 1, whose enqueue failed"),
        ("queue", "A enqueue 1 = null; C dequeue; B enqueue 2",
         " = null; A dequeue = 1; C -> empty", "; A dequeue = 1; C -> empty",
         "C's dequeue found the queue empty, yet at every moment one of 1 and 2 was in it"),
        ("stack", PUSHED, "C pop = 1", "C pop = 2",
         "A pushed 1 before B pushed 2, yet 1 came out while 2 was still on the stack"),
        ("stack", PUSHED, "contents [2,1]", "contents [1,2]", "the contents have 1 above 2"),
        ("stack", PUSHED, "C pop = 3", "D push 3; C pop = 3",
         "C popped 3, which nobody had pushed"),
        ("stack", PUSHED + "A push 3 = null; D pop; ", "C pop = 1", "C pop = 2",
         "3 and 2 must have been popped before C's pop returned 1"),
        ("stack", NO_BOTTOM, "B -> 2; C pop = 3", "C pop = 3; B -> 2",
         "none can have been both pushed first and popped last"),
        ("counter", "A increment = 0; ", "B increment = 0", "B increment = 1",
         "B's increment returned 0, and also A's increment returned 0"),
        ("counter", "A increment = 0; ", "B get = 0", "B get = 1",
         "B's get returned 0, yet before that A's increment returned 0"),
        ("counter", "A increment; ", "contents [2]", "contents [1]",
         "the count was found to be 2, yet no increment returned 1"),
        ("lock", "A acquire = null; ", "B acquire = null", "A release; B acquire = null",
         "B acquired the lock while A held it"),
    ],
)
def test_a_witness_speaks_of_the_object(cset_audit, spec, story, wrong, right, sentence):
    assert sentence in verdict_of(cset_audit, trace(spec, story + wrong))["witness"]["text"]
    assert verdict_of(cset_audit, trace(spec, story + right))["verdict"] == "held"


def verdict_of(cset_audit, text):
    result = cset_audit("--json", "-", "-", stdin=text, status=None)
    (found,) = result.json["algorithms"][0]["properties"].values()
    assert result.returncode == {"violated": 1, "unknown": 3}.get(found["verdict"], 0)
    return found


def test_the_rules_of_search_structures_are_left_out(cset_audit):
    text = trace("stack", PUSHED + "C pop = 2")
    said = cset_audit("-", stdin=text).stdout
    assert "SP1-SP10 are for search structures" in said and "untested" not in said
    unnamed = cset_audit("-", stdin=text.replace('"spec"', '"other"'), status=3).stdout
    assert 'names no other "spec"' in unnamed and "search structures" not in unnamed


@pytest.mark.parametrize("story, sentence", [
    (PUSHED + "C pop = 1", "yet 1 came out"),
    (NO_BOTTOM + "B -> 2; C pop = 3", "pushed first and popped last"),
])
def test_a_short_history_is_told_as_plainly(cset_audit, story, sentence):
    assert sentence in verdict_of(cset_audit, trace("stack", story, rounds=0))["witness"]["text"]


def test_initial_values_are_oldest_first(cset_audit):
    for spec, story in ("queue", "A dequeue = 9"), ("stack", "A pop = 4"):
        assert verdict_of(cset_audit, trace(spec, story, [9, 4]))["verdict"] == "held"
        assert verdict_of(cset_audit, trace(spec, story, [4, 9]))["verdict"] == "violated"


def test_repeated_values_are_searched(cset_audit):
    story = ENQUEUED + "A enqueue 1 = null; C dequeue = 1; C dequeue = "
    assert verdict_of(cset_audit, trace("queue", story + "2"))["verdict"] == "held"
    assert verdict_of(cset_audit, trace("queue", story + "1"))["verdict"] == "violated"


@pytest.mark.release_only
def test_a_search_that_cannot_finish_is_unknown(cset_audit):
    found = verdict_of(cset_audit, trace("queue", ENQUEUED + "A enqueue 1 = null", rounds=25_000))
    assert found["verdict"] == "unknown"
    assert found["note"].startswith("1 is enqueued more than once, which calls for a search; only")


@pytest.mark.parametrize("failing", [False, True])
@pytest.mark.parametrize("spec", OPERATIONS)
def test_long_and_wide_histories_are_judged_whole(cset_audit, tmp_path, sanitized, spec, failing):
    """Too many calls overlap for any search, and some time out."""
    unknown = 0 if spec == "lock" else 80
    history = ObjectHistory(spec, 3200 if sanitized else 12_800, 80, 0.5, unknown, failing)
    text = history.save_as_trace(tmp_path / "long.json").read_text()
    found = verdict_of(cset_audit, text)
    assert found["verdict"] == ("violated" if failing else "held")
    assert not failing or found["witness"]["event"] >= text.count('"ev"') - 3


# ---- Jepsen

QUEUED = "nemesis info start null; " + "".join(
    f"0 invoke enqueue {value}; 0 ok enqueue {value}; " for value in (7, 3)
)
TAKE, DRAIN = "1 invoke dequeue null; 1 ", "2 invoke drain null; 2 "


@pytest.mark.parametrize(
    "story, sentence, counts",
    [
        (DRAIN + "ok drain [7,3]", None, (0, 0, 0)),
        (TAKE + "ok dequeue 7", None, (1, 0, 0)),
        (TAKE + 'fail dequeue "empty"; ' + DRAIN + "ok drain [7,3]", None, (0, 0, 0)),
        (TAKE + "info dequeue null; " + DRAIN + "ok drain [3]", None, (1, 0, 0)),
        (DRAIN + "info drain null; " + TAKE + "ok dequeue null", None, (2, 0, 0)),
        (DRAIN + "ok drain [3,7]", "process 0 enqueued 7 before process 0 enqueued 3", (0, 0, 0)),
        (DRAIN + "ok drain [7]", "process 2's drain found the queue empty, yet 3", (1, 0, 0)),
        (DRAIN + "ok drain [7,3,3]", "process 2 drained 3 twice", (0, 0, 1)),
        (DRAIN + "ok drain [7,3,5]", "drained 5, which nobody had enqueued", (0, 1, 0)),
        (TAKE + "ok dequeue null", "process 1's dequeue found the queue empty", (2, 0, 0)),
        (TAKE + 'ok dequeue "x"', "process 1 dequeued", (2, 1, 0)),
    ],
)
def test_jepsen_queues(cset_audit, story, sentence, counts):
    found = judge(cset_audit, lines(QUEUED + story))
    assert found["verdict"] == ("violated" if sentence else "held")
    assert "first in, first out" in found["note"]
    assert "would count %d lost, %d unexpected and %d duplicated" % counts in found["note"]
    if sentence:
        assert sentence in found["witness"]["text"] and found["witness"]["event"] == 6


def test_a_queue_that_is_never_read_is_untested(cset_audit):
    assert judge(cset_audit, lines(QUEUED + TAKE + "fail dequeue null"))["verdict"] == "untested"


def test_a_converted_queue_keeps_its_verdict(cset_audit):
    history = lines(QUEUED + DRAIN + "ok drain [3,7]", json.dumps)
    saved = cset_audit("--save", "-", "-", stdin=history, status=None).stdout
    schema = json.loads((ROOT / "traces/schema/trace.schema.json").read_text())
    jsonschema.validate(json.loads(saved), schema)
    assert judge(cset_audit, saved) == judge(cset_audit, history)


@pytest.mark.parametrize("last, verdict", [(2, "unknown"), (3, "violated")])
def test_a_failure_beside_tied_times_proves_nothing(cset_audit, last, verdict):
    story = "; ".join(f"{process} {kind} {call}" for process, calls in
                      ((0, ["enqueue 1", "enqueue 2"]), (1, ["enqueue 3", "dequeue null"]))
                      for call in calls for kind in ("invoke", "ok"))
    times = (1, 2, 2, 9, 1, last, last, 9)
    history = "".join(json.dumps({**entry, "time": time}) + "\n"
                      for entry, time in zip(entries(story), times))
    assert verdict_of(cset_audit, history)["verdict"] == verdict


@pytest.mark.parametrize(
    "history, cause",
    [
        (lines(QUEUED + "0 invoke add 1"), "this add is a set's operation"),
        (lines("0 invoke enqueue [1,2]"), "independent queues"),
        (lines(QUEUED + "1 invoke dequeue null; 1 ok drain []"), "invoked dequeue, and ends drain"),
        (lines(QUEUED + DRAIN + "ok drain 7"), "not a collection"),
        (lines(QUEUED + DRAIN + "ok drain [7,3]").replace("[7 3]", "#{7 3}"), "hides the order"),
    ],
)
def test_what_is_no_queues_history_is_refused(cset_audit, history, cause):
    assert cause in cset_audit("-", stdin=history, status=2).stderr
