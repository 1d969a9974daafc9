"""The trace's schema and the reader accept the same members."""

import json

import jsonschema
import pytest

PLACE = {"node": 1, "field": "f"}
BEFORE = [
    {"t": 0, "ev": "alloc", "node": 1},
    {"t": 2, "ev": "invoke", "op": "other"},
]
EVENTS = [
    {"ev": "invoke", "op": "insert", "key": 1},
    {"ev": "invoke", "op": "pop"},
    {"ev": "return", "t": 2, "result": True},
    {"ev": "alloc", "node": 2},
    {"ev": "write", "value": 1} | PLACE,
    {"ev": "cas", "value": 1, "expect": 0, "seen": 0, "ok": True} | PLACE,
    {"ev": "trylock", "ok": True} | PLACE,
    {"ev": "wait"},
    {"ev": "retire", "node": 1},
    {"ev": "contents", "keys": []},
]
MEMBERS = "at op node key field value ok result keys root shared reclaim node_key".split()


def traces():
    header = {"format": "cset-trace", "version": 1}
    for value in None, "+inf", str(2**60):
        for event in EVENTS:
            for member in MEMBERS:
                yield header | {"events": [*BEFORE, {"t": 1} | event | {member: value}]}
        for member in "algorithm", "structure", "initial", "source", "run", "prefilled":
            yield header | {member: value, "events": []}
    for structure in "list", "object":
        keyless = {"t": 1, "ev": "invoke", "op": "insert"}
        yield header | {"structure": structure, "events": [keyless]}


@pytest.mark.release_only
def test_schema_accepts_what_the_reader_accepts(root, cset_audit, tmp_path):
    schema = json.loads((root / "traces/schema/trace.schema.json").read_text())
    validator = jsonschema.Draft7Validator(schema)
    for number, trace in enumerate(traces()):
        (tmp_path / f"{number}.json").write_text(json.dumps(trace))
    errors = cset_audit("--jobs", "1", ".", status=2).stderr
    for number, trace in enumerate(traces()):
        assert validator.is_valid(trace) == (f"/{number}.json:" not in errors), trace
