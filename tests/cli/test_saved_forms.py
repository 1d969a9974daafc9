"""A trace gives the same result however it was saved, and says nothing raw to the terminal."""

import gzip
import json
import re

import pytest


@pytest.fixture(scope="module")
def trace(root):
    return json.loads((root / "traces/examples/seq.json").read_text()) | {"algorithm": "größe😀"}


def plain(trace, **how):
    return json.dumps(trace, ensure_ascii=False, **how)


def with_last(trace, name):
    return plain({key: trace[key] for key in sorted(trace, key=lambda key: key == name)})


FORMS = {
    "byte-order mark": lambda trace: plain(trace).encode("utf-8-sig"),
    "PowerShell": lambda trace: plain(trace, indent=4).replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 without a mark": lambda trace: plain(trace).encode("utf-16-be"),
    "escapes": lambda trace: json.dumps(trace).replace('"ev"', '"\\u0065v"').encode(),
    "jq -S": lambda trace: plain(trace, sort_keys=True, indent="\t").encode(),
    "initial last": lambda trace: with_last(trace, "initial").encode(),
    "fractions": lambda trace: re.sub(r"(: \d+)([,}])", r"\1.0\2", plain(trace)).encode(),
    "exponents": lambda trace: re.sub(r"(: \d)0([,}])", r"\1e1\2", plain(trace)).encode(),
    "unknown members": lambda trace: plain({"process": {"f": [1.5]}} | trace).encode(),
    "gzip": lambda trace: gzip.compress(with_last(trace, "initial").encode("utf-16")),
}


@pytest.mark.parametrize("form", FORMS)
def test_same_result_from_a_file_and_a_pipe(cset_audit, tmp_path, trace, form):
    clean = cset_audit("-", stdin=plain(trace), status=1)
    assert "größe😀" in clean.stdout
    assert cset_audit("-", stdin=FORMS[form](trace), status=1) == clean
    (tmp_path / "след 1.json").write_bytes(FORMS[form](trace))
    from_file = cset_audit("след 1.json", status=1, env={"LC_ALL": "C"})
    assert from_file.stdout.replace("след 1.json", "stdin") == clean.stdout


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_partial_audits_what_is_whole(root, cset_audit, pack):
    whole = pack((root / "traces/examples/lazy-sp.json").read_bytes())
    cut = whole[: len(whole) * 3 // 4]
    place = cset_audit("-", stdin=cut, status=2).stderr.partition(";")[0]
    assert re.fullmatch(r"stdin:\d+:\d+: event \d+: the file is cut off here", place)
    result = cset_audit("--partial", "--json", "-", "-", stdin=cut)
    assert place in result.stderr
    assert result.json["algorithms"][0]["properties"]["linearizability"]["cases"] > 3


def test_partial_forgives_nothing_else(cset_audit):
    start = '{"format":"cset-trace","version":1,"events":['
    assert "jump" in cset_audit("--partial", "-", stdin=start + '{"ev":"jump"},', status=2).stderr


NASTY = "\x1b]0;x\x07\r\x7f\x9b\nforged"


@pytest.mark.parametrize("flag", [None, "--json", "--save", "--chrome", "--dot"])
def test_control_characters_are_spelled_out(root, cset_audit, tmp_path, flag):
    trace = json.loads((root / "traces/examples/harris.json").read_text()) | {"algorithm": NASTY}
    for event in trace["events"]:
        event |= {name: event[name] + NASTY for name in ("field", "at") if name in event}
    (tmp_path / NASTY).write_text(json.dumps(trace))
    result = cset_audit(*([flag, "-"] if flag else []), NASTY)
    assert "forged" in result.stdout
    assert not re.search("[\x00-\x09\x0b-\x1f\x7f-\x9f]|\nforged", result.stdout + result.stderr)


def test_control_characters_in_an_error(cset_audit, tmp_path):
    events = [{"t": 0, "ev": NASTY}]
    (tmp_path / NASTY).write_text(plain({"format": "cset-trace", "version": 1, "events": events}))
    assert cset_audit(NASTY, status=2).stderr[:-1].isprintable()


def test_what_the_fuzzers_keep_is_survived(root, cset_audit):
    kept = [*(root / "tests/fuzz/trace").iterdir(), *(root / "tests/fuzz/edn").iterdir()]
    result = cset_audit("--json", "-", *kept, status=None)
    reported = sum(each["traces"] for each in result.json["algorithms"])
    assert reported + len(re.findall(r"(?m)^/", result.stderr)) == len(kept)
