"""What cset-audit writes beside its report: --chrome, --dot and --save."""

import gzip
import json
import shutil
import subprocess
from collections import defaultdict

import pytest


@pytest.fixture
def examples(root):
    return root / "traces/examples"


def slices(records):
    """Each thread's slices as (depth, name, start, end), having checked that they nest."""
    stacks, found = defaultdict(list), defaultdict(list)
    for record in records:
        stack = stacks[record.get("tid")]
        if record["ph"] in "BX":
            stack.append(record)
        if record["ph"] in "EX":
            first = stack.pop()
            end = record["ts"] + record.get("dur", 0)
            found[record["tid"]].append((len(stack), first["name"], first["ts"], end))
    assert not any(stacks.values())
    return found


def test_timeline(cset_audit, examples):
    events = json.loads((examples / "harris.json").read_text())["events"]
    records = cset_audit("--chrome", "-", examples / "harris.json").json["traceEvents"]
    names = {r["args"]["name"]: r["tid"] for r in records if r.get("name") == "thread_name"}
    found = slices(records)
    own = [index for index, event in enumerate(events) if event["t"] == 2]
    assert found[names["B"]][-1] == (0, "search 30", own[0], own[-1] + 1)
    phases = [name for depth, name, _, _ in found[names["A"]] if depth == 1]
    assert phases[:2] == ["parse", "modify"]
    [mark] = [record for record in records if record["ph"] == "i"]
    assert mark["name"] == "SP1 violated" and events[mark["ts"]]["ev"] == "cas"
    assert (1, "cas 10.next 20 ⇒ 30 ok", mark["ts"], mark["ts"] + 1) in found[names["B"]]


def test_timeline_pairs_locks_and_closes_pending_operations(root, cset_audit, examples):
    records = cset_audit("--chrome", "-", examples / "lazy-sp.json").json["traceEvents"]
    taken, released = (sorted(r["id"] for r in records if r["ph"] == phase) for phase in "be")
    assert taken and taken == released
    pending = cset_audit("--chrome", "-", root / "tests/conformance/traces/pending.json")
    assert slices(pending.json["traceEvents"]) and '"pending"' in pending.stdout


def test_drawing_at_an_event(cset_audit, examples):
    events = json.loads((examples / "lazy.json").read_text())["events"]
    [fresh] = [each["node"] for each in events if each["ev"] == "alloc" and each.get("key") == 15]
    link = next(index for index, event in enumerate(events) if event.get("value") == f"@{fresh}")

    def edges(*at):
        drawing = cset_audit("--dot", "-", *at, examples / "lazy.json").stdout
        laid_out = subprocess.run(["dot", "-Tplain"], input=drawing, capture_output=True, text=True)
        assert laid_out.returncode == 0 and laid_out.stderr == ""
        return {tuple(line.split()[1:3]) for line in laid_out.stdout.splitlines() if line[0] == "e"}

    assert edges("--at", link - 1) != edges("--at", link) == edges()


def test_saved_trace_is_the_clean_one(cset_audit, examples, tmp_path):
    trace = json.loads((examples / "lazy.json").read_text())
    trace["initial"] = trace.pop("initial")
    cset_audit("--save", "t.json.gz", "-", stdin=json.dumps(trace).encode("utf-16"))
    saved = gzip.decompress((tmp_path / "t.json.gz").read_bytes())
    assert saved == (examples / "lazy.json").read_bytes()
    piped = cset_audit("--save", "-", "-", stdin=json.dumps(trace), status=2)
    assert "write to a file" in piped.stderr


@pytest.mark.parametrize(
    "words, cause",
    [
        ("--dot x --at 9999 lazy.json", "--at 9999: the trace has"),
        ("--at 1 lazy.json", "needs --dot"),
        ("--chrome x lazy.json lazy.json", "one trace, not 2"),
        ("--chrome - --json - lazy.json", "cannot both"),
        ("--dot lazy.json lazy.json", "would overwrite"),
        ("--chrome missing/x lazy.json", "cannot write missing/x"),
        ("--chrome x --save y cut.json", "cut off"),
        ("--json /dev/full lazy.json", "No space"),
        ("--save /dev/full lazy.json", "No space"),
        ("--chrome /dev/full lazy.json", "No space"),
        ("--dot /dev/full lazy.json", "No space"),
    ],
)
def test_refusal_leaves_no_file(cset_audit, examples, tmp_path, words, cause):
    shutil.copy(examples / "lazy.json", tmp_path)
    (tmp_path / "cut.json").write_bytes((examples / "lazy.json").read_bytes()[:-50])
    assert cause in cset_audit(*words.split(), status=2).stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == ["cut.json", "lazy.json"]


def test_timeline_ends_an_upgraded_lock(cset, cset_audit):
    cset("-e", "use tbb-hash 1; insert 2; delete 1; thread A: delete 2; until A lock; save t.json")
    assert '"trylock"' in (cset.cwd / "t.json").read_text()
    held = set()
    for record in cset_audit("--chrome", "-", "t.json").json["traceEvents"]:
        if record["ph"] in "be":
            assert (record["id"] in held) == (record["ph"] == "e")
            held ^= {record["id"]}
    assert not held


def test_characters_that_reorder_or_break_a_line_are_escaped(cset_audit):
    name = "é\u2028\u202e\u2066\x7f"
    trace = {"format": "cset-trace", "version": 1, "structure": "list", "algorithm": name}
    trace |= {"note": [name], "events": [{"t": 0, "ev": "wait", "at": name}]}
    for flag, count in ("--save", 3), ("--chrome", 2):
        written = cset_audit(flag, "-", "-", stdin=json.dumps(trace)).stdout
        assert written.count(r"é\u2028\u202e\u2066\u007f") == count
