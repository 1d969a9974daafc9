"""cset-audit on an independent recorder's traces, and our files against the schemas."""

import json
from pathlib import Path

import jsonschema
import pytest

CONFORMANCE = Path(__file__).resolve().parents[1] / "conformance"
EXPECTED = json.loads((CONFORMANCE / "expected.json").read_text())


def validator(root, name):
    schema = json.loads((root / "traces/schema" / f"{name}.schema.json").read_text())
    jsonschema.Draft7Validator.check_schema(schema)
    return jsonschema.Draft7Validator(schema)


def verdicts(algorithm):
    """In the form of expected.json, which gives no event for linearizability."""
    return {
        name: {"verdict": found["verdict"]}
        | ({"event": found["witness"]["event"]} if "witness" in found and name[0] == "S" else {})
        for name, found in algorithm["properties"].items()
    }


def by_name(report):
    return {algorithm["name"]: verdicts(algorithm) for algorithm in report["algorithms"]}


@pytest.fixture(scope="module")
def report(program):
    return program("cset-audit")("--json", "-", CONFORMANCE / "traces", status=1).json


@pytest.mark.parametrize("name", EXPECTED)
def test_verdicts_and_witness_events(report, name):
    assert by_name(report)[name] == EXPECTED[name]


def test_names_of_fields_nodes_and_threads_do_not_matter(cset_audit, tmp_path):
    def node(number):
        return 10**15 - 4099 * int(number)

    def disguise(member, value):
        if isinstance(value, str) and value.startswith("@"):
            number, bar, tag = value[1:].partition("|")
            return f"@{node(number)}{bar}{tag}"
        renamed = {"node": node, "field": lambda name: name[::-1] + "é", "t": lambda t: t * 99991}
        return renamed.get(member, lambda same: same)(value)

    for path in (CONFORMANCE / "traces").iterdir():
        trace = json.loads(path.read_text())
        trace["events"] = [{m: disguise(m, v) for m, v in e.items()} for e in trace["events"]]
        (tmp_path / path.name).write_text(json.dumps(trace, sort_keys=True))
    assert by_name(cset_audit("--json", "-", tmp_path, status=1).json) == EXPECTED


def test_report_fits_its_schema(root, report):
    schema = validator(root, "report")
    schema.validate(report)
    violated = {"verdict": "violated", "cases": 1}
    witnessless = {"name": "x", "traces": 1, "properties": {"SP1": violated}}
    assert not schema.is_valid(report | {"algorithms": [witnessless]})


@pytest.mark.release_only
@pytest.mark.parametrize(
    "command, member, status",
    [
        ("verify ticket-relaxed-release --ops 1", "advice", 1),
        ("verify treiber --ops 1 --weaken", "weaken", 0),
        ("verify lazy-ra --thread 'insert 1' --thread 'search 1' --outcomes", "under_sc", 0),
        ("verify lazy --ops 1 --keys 1 --shard 1/2", "shard", 0),
        ("stress lazy --rounds 1 --ops 10", "stress", 0),
    ],
)
def test_schema_has_every_member_of_a_report(root, cset, command, member, status):
    schema = validator(root, "report")
    report = cset("-e", f"{command} --json -", status=status).json
    schema.validate(report)
    known = schema.schema["definitions"]["algorithm"]["properties"]
    assert member in report["algorithms"][0] and set(report["algorithms"][0]) <= set(known)


def test_manual_lists_every_member_of_the_schema(root):
    kinds = validator(root, "report").schema["definitions"]
    lines = (root / "man/cset-audit.1").read_text().splitlines()
    listed = {word for line in lines if line.startswith(".It Ic") for word in line.split()}
    assert {*kinds["algorithm"]["properties"], *kinds["witness"]["properties"]} <= listed


def test_examples_fit_the_schema(root):
    examples = sorted((root / "traces/examples").glob("*.json"))
    assert examples
    for path in [*examples, CONFORMANCE / "traces/reclamation.json"]:
        validator(root, "trace").validate(json.loads(path.read_text()))


def test_examples_are_what_cset_records(root, cset, cset_audit, tmp_path):
    def traces(folder):
        return {path.name: path.read_text() for path in folder.glob("*.json")}

    cset(root / "traces/examples/record.cset")
    assert traces(tmp_path) == traces(root / "traces/examples"), "run ./dev examples"
    found = by_name(cset_audit("--json", "-", tmp_path, status=1).json)
    for name, broken in ("harris", "SP1"), ("lazy", "SP6"), ("seq", "linearizability"):
        assert [p for p, said in found[name].items() if said["verdict"] == "violated"] == [broken]
    assert {each["verdict"] for each in found["lazy-sp"].values()} == {"held"}


@pytest.mark.parametrize("algorithm", ["harris", "lazy", "glock-version"])
def test_what_cset_writes_fits_the_schemas(root, cset, cset_audit, tmp_path, algorithm):
    workload = "random --threads 2 --ops 3 --range 3 --update 80 --seed 1"
    cset("-e", f"use {algorithm} 2; {workload}; save t.json; audit --json report.json")
    validator(root, "trace").validate(json.loads((tmp_path / "t.json").read_text()))
    live = json.loads((tmp_path / "report.json").read_text())
    validator(root, "report").validate(live)
    saved = by_name(cset_audit("--json", "-", "t.json").json)[algorithm]
    assert saved.items() <= by_name(live)[algorithm].items()


@pytest.mark.parametrize(
    "event",
    [
        {"t": 0, "ev": "jump"},
        {"t": 0, "ev": "invoke", "op": "insert"},
        {"t": 0, "ev": "read", "node": 1, "field": "next", "value": "@x"},
        {"t": 0, "ev": "end-modify", "result": None},
        {"t": -1, "ev": "wait"},
    ],
)
def test_schema_refuses_bad_events(root, event):
    trace = {"format": "cset-trace", "version": 1, "events": [event]}
    assert not validator(root, "trace").is_valid(trace)
