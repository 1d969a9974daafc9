"""Traces that name and lay out a structure in their own way: the header explains them, and without
it a rule is untested rather than judged on a guess."""

import json
import re

import pytest
from test_rules import audit, conformance, script

BY_PARITY = {key: key % 2 for key in range(99)}


def renamed(**names):
    def change(event):
        name, bracket, rest = event.get("field", "").partition("[")
        return event | {"field": names[name] + bracket + rest} if name in names else event

    return change


def levels_by_name(event):
    return event | {"field": re.sub(r"\[(\d+)\]", r"\1", event.get("field", ""))}


def heights_from_zero(event):
    return event | {"value": event["value"] - 1} if event.get("field") == "height" else event


def without(member):
    def change(event):
        return {name: v for name, v in event.items() if (name, event["ev"]) != (member, "alloc")}

    return change


def outcome(cset_audit, events, **header):
    report = audit(cset_audit, {"t": events}, **header).json["algorithms"][0]
    return {name: (each["verdict"], each["cases"], each.get("note", ""))
            for name, each in report["properties"].items()}


def assert_no_guess(found, truth, advice):
    changed = {name: each for name, each in found.items() if each[0] != truth[name][0]}
    assert "SP9" in changed
    assert all(verdict == "untested" and advice in note for verdict, _, note in changed.values())


MIRRORED = {"links": ["right", "left"]}
SIDES = {"links": ["kid[0]", "kid[1]"]}


@pytest.mark.parametrize(
    "structure, change, shape, advice",
    [
        ("hash", renamed(buckets="b"), {"bucket_fields": ["b"]}, "bucket_fields"),
        ("skiplist", renamed(height="h"), {"height_field": "h"}, "height_field"),
        ("skiplist", renamed(next="up"), {"links": ["up"]}, "links"),
        ("skiplist", levels_by_name, {"links": [f"next{level}" for level in range(32)]}, "links"),
        ("skiplist", heights_from_zero, None, "heights from 1"),
        ("skiplist", without("key"), None, '"key"'),
        ("internal-bst", renamed(left="kid[0]", right="kid[1]"), SIDES, "links"),
        ("internal-bst", renamed(left="right", right="left"), MIRRORED, "links"),
        ("internal-bst", renamed(key="k"), {"key_field": "k"}, "key_field"),
        ("external-bst", renamed(left="kid[0]", right="kid[1]"), SIDES, "links"),
        ("external-bst", renamed(right="r"), {"links": ["left", "r"]}, "links"),
        ("external-bst", renamed(key="k"), {"key_field": "k"}, "key_field"),
        ("external-bst", without("root"), None, "root"),
    ],
)
def test_other_names_and_layouts(cset, cset_audit, structure, change, shape, advice):
    cset("-e", f"use seq-{structure} 4 2 6; delete 4; random --threads 1 --range 9; save run")
    events = json.loads((cset.cwd / "run").read_text())["events"]
    truth = outcome(cset_audit, events, structure=structure)
    assert truth["SP8"][0] == truth["SP9"][0] == "held"
    events = list(map(change, events))
    assert_no_guess(outcome(cset_audit, events, structure=structure), truth, advice)
    assert not shape or outcome(cset_audit, events, structure=structure, **shape) == truth


def test_other_hash_function(cset, cset_audit):
    cset("-e", "use seq-hash 4 2 6; random --threads 1 --ops 20 --range 9; save run")
    events = json.loads((cset.cwd / "run").read_text())["events"]
    truth = outcome(cset_audit, events, structure="hash")
    header = {"structure": "hash", "bucket_count": 9}
    assert_no_guess(outcome(cset_audit, events, **header), truth, "bucket_of")
    assert outcome(cset_audit, events, **header, bucket_of=BY_PARITY) == truth


@pytest.mark.parametrize("name", ["clean-locking", "cleanup-in-parse", "cleanup-is-no-back-step"])
def test_list_without_a_root(cset_audit, root, name):
    events = conformance(root, name)
    found = outcome(cset_audit, list(map(without("root"), events)))
    verdicts = {rule: verdict for rule, (verdict, _, _) in found.items() if "SP" in rule}
    judged = {rule: verdict for rule, verdict in verdicts.items() if verdict != "untested"}
    assert judged == dict.fromkeys(["SP1", "SP2", "SP4", "SP10"], "held")
    assert any('"root": true' in note for _, _, note in found.values())


def test_list_without_keys(cset_audit, root):
    events = conformance(root, "clean-locking")
    found = outcome(cset_audit, list(map(without("key"), events)))
    assert found["SP9"][0] == "untested" and '"key"' in found["SP9"][2]


@pytest.mark.release_only
def test_search_names_the_missing_keys(cset):
    body = "({ type *n = NEW(type); INIT(n->key, k); n; })"
    keyless = f"#undef NEW_KEYED\n#define NEW_KEYED(type, k) {body}"
    cset("new", "mine.c", "--from", "lazy")
    source, header = cset.cwd / "mine.c", '#include "cset.h"\n'
    source.write_text(source.read_text().replace(header, f"{header}{keyless}\n"))
    done = cset("verify", "mine.c", "--ops", 1, "--keys", 2, "--check", "SP9", status=3)
    assert "NEW_KEYED" in done.stdout


def test_sentinels_without_keys(cset, cset_audit, root):
    cset("-e", "use lazy-sp 4; insert 1; delete 1; delete 4; save run")
    at_the_front = json.loads((cset.cwd / "run").read_text())["events"]
    for events in at_the_front, conformance(root, "global-version"):
        bare = [without("key")(e) if isinstance(e.get("key"), str) else e for e in events]
        assert outcome(cset_audit, bare) == outcome(cset_audit, events)


@pytest.mark.parametrize(
    "header",
    [
        {"links": "next"},
        {"links": [1]},
        {"structure": "internal-bst", "links": ["child"]},
        {"structure": "hash", "bucket_count": 0},
        {"structure": "hash", "bucket_of": {"x": 1}},
        {"structure": "skiplist", "height_field": 3},
        {"empty_key": 0.5},
    ],
)
def test_wrong_shape_is_refused(cset_audit, header):
    assert f'"{list(header)[-1]}"' in audit(cset_audit, script(""), status=2, **header).stderr
