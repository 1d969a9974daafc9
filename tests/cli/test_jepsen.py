"""Jepsen histories, in EDN and JSON."""

import json

import jsonschema
import pytest


def entries(story):
    """From "0 invoke add 1; 0 ok add [1,true]"."""
    for line in story.split(";"):
        process, kind, function, value = line.split()
        process = int(process) if process.isdigit() else process
        yield {"process": process, "type": kind, "f": function, "value": json.loads(value)}


def edn(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{edn(name)} {edn(item)}" for name, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + " ".join(map(edn, value)) + "]"
    return f":{value}" if isinstance(value, str) else json.dumps(value).replace("null", "nil")


def lines(story, spell=edn):
    return "".join(spell(entry) + "\n" for entry in entries(story))


def judge(cset_audit, text, *flags):
    result = cset_audit("--json", "-", *flags, "-", stdin=text, status=None)
    found = result.json["algorithms"][0]["properties"]["linearizability"]
    assert result.returncode == (found["verdict"] == "violated")
    return found


ADDED = "0 invoke add 1; 0 ok add 1; "
ABSENT, PRESENT = "5 invoke read null; 5 ok read []", "6 invoke read null; 6 ok read [1]"
LOST = "nemesis info kill null; " + ADDED + ABSENT


@pytest.mark.parametrize(
    "story, offender",
    [
        (ADDED + ADDED + PRESENT, None),
        (LOST, 4),
        (ADDED + "0 invoke add 1; 0 ok add true", 3),
        (ADDED + "0 invoke insert [1,null]; 0 ok insert [1,false]", None),
        (ADDED + "0 invoke contains 1; 0 ok contains false", 3),
        (ADDED + "0 invoke delete 1; 0 ok delete 1; 0 invoke search 1; 0 ok search [1,true]", 5),
        (ADDED + "0 invoke read null; 0 ok read null", 3),
        # A failure has no effect, and is no answer either.
        ("0 invoke add 1; 0 fail add 1; " + ABSENT, None),
        ("0 invoke add 1; 0 fail add 1; " + PRESENT, 3),
        (f"0 invoke add 1; {PRESENT}; 0 fail add 1", 3),
        (ADDED + "0 invoke remove 1; 0 fail remove 1; 0 invoke read null; 0 fail read []", None),
        # An unknown outcome may happen long afterwards, but once.
        (f"0 invoke add 1; 0 info add 1; {ABSENT}; {PRESENT}", None),
        (f"0 invoke add 1; 0 info add 1; {PRESENT}; {ABSENT}", 5),
        (f"0 invoke add 1; 0 info add 1; 0 invoke remove 1; 0 ok remove true; {PRESENT}", 5),
        # The set never held 2 without 1, but each key was as the read says at some time.
        (f"1 invoke read null; {ADDED}0 invoke add 2; 0 ok add 2; 1 ok read [2]", None),
        (f"{ADDED}1 invoke read null; 0 invoke add 2; 0 ok add 2; 1 ok read [2]", 5),
    ],
)
def test_meaning(cset_audit, story, offender):
    found = judge(cset_audit, lines(story))
    assert found["verdict"] == ("held" if offender is None else "violated")
    assert found.get("witness", {}).get("event") == offender
    assert ("key by key" in found.get("note", "")) == ("ok read" in story)


def with_colons(entry):
    return {f":{n}": f":{item}" if isinstance(item, str) else item for n, item in entry.items()}


FORMS = {
    "vector": "; a comment\n" + edn(list(entries(LOST))),
    "list": "(" + lines(LOST).replace("[]", "#{}") + ")\n",
    "records": lines(LOST, lambda entry: "#jepsen.history.Op" + edn(entry)),
    "utf-16": lines(LOST).replace("\n", "\r\n").encode("utf-16"),
    "json array": json.dumps(list(entries(LOST)), indent=2, sort_keys=True),
    "json lines": lines(LOST, lambda entry: json.dumps({"time": 10**18, "version": 2} | entry)),
    "json with colons": lines(LOST, lambda entry: json.dumps(with_colons(entry))),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms(cset_audit, form):
    witness = judge(cset_audit, FORMS[form])["witness"]
    assert witness["event"] == 4 and "process 5's read of the whole set lacks 1" in witness["text"]


def test_answer_in_a_member_of_its_own(cset_audit):
    answer = "{:process 0 :type :ok :f :contains :value 1 :result true}"
    assert judge(cset_audit, lines("0 invoke contains 1") + answer)["verdict"] == "violated"


def test_every_form_of_edn(root, cset_audit):
    found = judge(cset_audit, (root / "tests/fuzz/edn/every-form.edn").read_text())
    assert (found["verdict"], found["cases"]) == ("held", 3)


@pytest.mark.parametrize(
    "second, cause",
    [
        (lines("0 invoke add 2"), "before its add has ended"),
        (lines("1 ok add 1"), "did not invoke"),
        (lines("0 ok remove 1"), "invoked add, and ends remove"),
        (lines("0 ok add 2"), "invoked on 1, and ends on 2"),
        (lines("0 done add 1"), '"type" must be'),
        (lines("1 invoke cas 1"), '"f" must be'),
        (lines("1 invoke add null"), "has no key"),
        (lines("1 invoke add [0,5]"), "independent sets"),
        (lines("1 invoke add 1.5"), "not 1.5"),
        (lines("1 invoke add 9007199254740993"), "not 9007199254740993"),
        (lines("client invoke add 1"), '"process" must be'),
        ("{:process 1 :type :invoke :f :add :value 010}", "not 010"),
        ("{:process 1 :type :invoke :f :add :value 1 :value 2}", "appears twice"),
        ("{:process 1 :type}\n", "has no value"),
        ("{:process 1 :type :ok]\n", "found ']'"),
        ("{:process 1 :x \\ }", "a character after a backslash"),
        ('{:process 1 :error "no', "cut off"),
    ],
)
def test_bad_entry(cset_audit, second, cause):
    message = cset_audit("-", stdin=lines("0 invoke add 1") + second, status=2).stderr
    assert message.startswith("stdin:2:") and "event 1: " in message and cause in message


def test_search_without_an_answer_is_refused(cset_audit):
    text = lines("0 invoke contains 1; 0 ok contains 1")
    assert "has no answer" in cset_audit("-", stdin=text, status=2).stderr


def test_key_read_twice_gets_a_warning(cset_audit):
    text = lines(ADDED + "0 invoke read null; 0 ok read [1,1]")
    assert "event 3: this read has a key twice" in cset_audit("-", stdin=text).stderr


def test_partial(cset_audit):
    assert judge(cset_audit, "[" + lines(LOST) + "{:proc", "--partial")["verdict"] == "violated"


def test_converted_history_means_the_same(root, cset, cset_audit, tmp_path):
    original = (root / "traces/examples/jepsen.edn").read_text()
    found = judge(cset_audit, original, "--save", "t.json")
    converted = (tmp_path / "t.json").read_text()
    schema = json.loads((root / "traces/schema/trace.schema.json").read_text())
    jsonschema.validate(json.loads(converted), schema)
    assert judge(cset_audit, converted) == found
    shown = cset("-e", f"load {root}/traces/examples/jepsen.edn; trace; show; audit", status=1)
    assert "process 1's insert 2" in shown.stdout
