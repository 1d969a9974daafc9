"""Jepsen histories, in EDN, JSON and text."""

import gzip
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
        (ADDED + "0 invoke remove 1; 0 fail remove 1; 0 invoke read null; 0 fail read []; "
         + PRESENT, None),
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
    "broadcast": lines(LOST.replace("add", "broadcast")),
    "text": lines(LOST, lambda entry: "\t".join(map(edn, entry.values()))),
    "padded gzip": gzip.compress(lines(LOST).encode()) + bytes(200_000),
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
        (lines("1 ok read 2"), "is it a counter's"),
        ('{:process 1 :type :invoke :f :add :value #inst "2026"}', "another tag"),
        (lines("0 invoke add 2"), "before its add has ended"),
        (lines("1 ok add 1"), "did not invoke"),
        (lines("0 ok remove 1"), "invoked add, and ends remove"),
        (lines("0 ok add 2"), "invoked on 1, and ends on 2"),
        (lines("0 done add 1"), '"type" must be'),
        (lines("1 invoke cas 1"), '"f" must be'),
        (lines("1 invoke add null"), "has no key"),
        (lines("1 invoke add [0,5]"), "independent sets"),
        (lines("1 invoke add 1.5"), "not 1.5"),
        (lines("0 ok add [0,1]"), "names no set"),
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


def call(process, function, given, ended=None, invoke="", end=""):
    """`invoke` and `end` are further members of the two entries."""
    entry = f"{{:process {process} :type :%s :f :{function} :value %s %s}}\n"
    return entry % ("invoke", given, invoke) + entry % ("ok", ended or given, end)


def timed(stamp, process, function, given, ended, start, end):
    return call(process, function, given, ended, f":{stamp} {start}", f":{stamp} {end}")


UUID = '#uuid "1111aaaa-2222-3333-4444-555555555555"'


@pytest.mark.parametrize(
    "added, same, other",
    [
        ("7", "7N", '"7"'),
        (":a", ":a", '"a"'),
        ('"é😀\\n"', r'"\u00e9\ud83d\ude00\u000a"', r'"é😀\\n"'),
        (UUID, UUID.replace("aaaa", "AAAA"), UUID.removeprefix("#uuid ")),
        ("9007199254740993", "9007199254740993N", "9007199254740992"),
    ],
)
def test_elements_are_equal_as_in_clojure(cset_audit, added, same, other):
    add = call(0, "add", added)
    assert judge(cset_audit, add + call(1, "read", "nil", f"[{same}]"))["verdict"] == "held"
    note = judge(cset_audit, add + call(1, "read", "nil", f"[{other}]"))["note"]
    assert "1 lost element" in note and f"1 never-added element: {other}" in note


def test_independent_sets(cset_audit):
    adds = call(0, "add", "[:x 5]") + call(0, "add", "[:y 6]") + call(0, "add", "[:z 7]")
    good = adds + call(1, "read", "[:x nil]", "[:x #{5}]")
    found = judge(cset_audit, good + call(1, "contains", "[:y 5]", "[:y false]"))
    assert found["verdict"] == "held" and "1 of the 3 sets was never read" in found["note"]
    found = judge(cset_audit, good + call(1, "read", "[:y nil]", "[:y []]"))
    assert found["witness"]["text"].startswith("in set :y, process 0's insert 6 took effect")
    assert "1 lost element: [:y 6]" in found["note"]


def test_independent_read_that_does_not_repeat_its_set(cset_audit):
    adds = call(0, "add", "[0 4]") + call(0, "add", "[0 5]")
    assert judge(cset_audit, adds + call(1, "read", "[0 nil]", "[4 5]"))["verdict"] == "held"
    counter = adds + call(1, "read", "[0 nil]", "[0 9]")
    assert "a counter's" in cset_audit("-", stdin=counter, status=2).stderr


def test_stale_is_told_from_lost(cset_audit):
    note = judge(cset_audit, lines(f"{ADDED}{ABSENT}; {PRESENT}"))["note"]
    assert "1 stale element: 1 (which Jepsen's set-full allows" in note and "lost" not in note
    note = judge(cset_audit, lines(f"{ADDED}{PRESENT}; {ABSENT}"))["note"]
    assert "1 lost element: 1" in note and "stale" not in note


@pytest.mark.parametrize(
    "text",
    [
        "[]",
        "( )\n",
        lines(ADDED + "1 invoke read null; 1 fail read null"),
        lines(f"{ABSENT}; {ADDED}0 invoke add 2; 0 ok add 2"),
    ],
)
def test_a_set_that_is_never_read_is_untested(cset_audit, text):
    assert judge(cset_audit, text)["verdict"] == "untested"


def test_a_counter_that_is_never_read_is_refused(cset_audit):
    assert "a counter's" in cset_audit("-", stdin=call(0, "add", 1) * 5, status=2).stderr


@pytest.mark.parametrize("stamp, base", [("time", 0), ("time", 17 * 10**17), ("index", 0)])
@pytest.mark.parametrize(
    "start, end, verdict", [(1, 2, "held"), (20, 21, "held"), (21, 22, "violated")]
)
def test_stamps_overrule_the_file(cset_audit, stamp, base, start, end, verdict):
    add = timed(stamp, 0, "add", 1, 1, base + 10, base + 20)
    late = timed(stamp, 0, "read", "nil", "[1]", base + 50, base + 60)
    read = timed(stamp, 1, "read", "nil", "[]", base + start, base + end)
    for text in add + late + read, "".join(reversed((add + late + read).splitlines(True))):
        assert judge(cset_audit, text)["verdict"] == verdict
    assert f"order of :{stamp}" in cset_audit("-", stdin=text, status=None).stderr


def test_stamps_that_agree_with_the_file_change_nothing(cset_audit):
    text = timed("time", 0, "add", 1, 1, 10, 20) + timed("time", 1, "read", "nil", "[]", 20, 30)
    assert cset_audit("-", stdin=text, status=1).stderr == ""


def test_times_as_strings(cset_audit):
    def history(spell):
        add = timed("time", 0, "add", 1, 1, spell % 13, spell % 14)
        return add + timed("time", 1, "read", "nil", "[]", spell % 11, spell % 15)

    assert judge(cset_audit, history('"%d"'))["verdict"] == "held"
    assert ":time is no number" in cset_audit("-", stdin=history('"May %d"'), status=1).stderr


def test_disorder_that_cannot_be_mended_is_refused(cset_audit):
    text = timed("time", 0, "add", 1, 1, 30, 40) + timed("time", 1, "add", 2, 2, 10, 20)
    assert "no :time" in cset_audit("-", stdin=text + call(2, "add", 3), status=2).stderr
    message = cset_audit("-", stdin=timed("time", 0, "add", 1, 1, 30, 20), status=2).stderr
    assert message.startswith("stdin:2: ") and "in the order of :time" in message


@pytest.mark.parametrize("base, event, at", [(0, 57, None), (10**9, 3, ":index 1000000057")])
def test_witness_cites_the_index(cset_audit, base, event, at):
    text = timed("index", 0, "add", 5, 5, base + 40, base + 44)
    text += timed("index", 1, "read", "nil", "[]", base + 51, base + 57)
    witness = judge(cset_audit, text)["witness"]
    assert (witness["event"], witness.get("at")) == (event, at)


def test_gathered_history_converts_and_may_be_cut_off(cset_audit):
    text = timed("time", 1, "read", "[0 nil]", "[0 []]", 30, 40)
    text += timed("time", 0, "add", '[0 "a"]', None, 10, 20)
    found = judge(cset_audit, text)
    assert found["witness"]["at"] == "line 2" and 'lacks "a"' in found["witness"]["text"]
    assert judge(cset_audit, cset_audit("--save", "-", "-", stdin=text, status=1).stdout) == found
    assert judge(cset_audit, text + "{:proc", "--partial") == found


def test_history_txt(cset_audit, tmp_path):
    rows = "0\t:invoke\t:add\t1\n0\t:info\t:add\t1\tit said:\n\n{:type 1\n"
    rows += "1\t:invoke\t:read\tnil\n1\t:ok\t:read\t#{1}\n"
    (tmp_path / "history.txt").write_text(rows)
    assert "held" in cset_audit(".").stdout
    (tmp_path / "history.edn").write_text(lines(LOST))
    assert "1 trace" in cset_audit(".", status=1).stdout
    message = cset_audit("-", stdin="0\t:ok\t:add\n" + rows, status=2).stderr
    assert "ends before its value" in message


@pytest.mark.release_only
def test_many_timed_out_adds_and_reads(cset_audit):
    adds = "".join(f"{key} :invoke :add {key}\n{key} :info :add {key}\n" for key in range(50_000))
    reads = "0 :invoke :read nil\n0 :ok :read [%s]\n"
    assert judge(cset_audit, adds + reads % "" * 50_000 + reads % "7")["verdict"] == "held"
    assert "1 lost element: 7" in judge(cset_audit, adds + reads % "7" + reads % "")["note"]
