"""A bad file gets one message, with the place and the cause, and exit status 2."""

import gzip

import pytest

HEADER = '{"format":"cset-trace","version":1,'
START = HEADER + '"events":[\n{"t":0,"ev":"alloc","node":1,"root":true},\n'
INSERT = '{"t":1,"ev":"invoke","op":"insert","key":1}'


def write(value):
    return '{"t":0,"ev":"write","node":1,"field":"x","value":%s}' % value


def refusal(cset_audit, contents, *flags):
    data = contents.encode() if isinstance(contents, str) else contents
    (cset_audit.cwd / "t.json").write_bytes(data)
    result = cset_audit(*flags, "t.json", status=2)
    assert result.stdout == ""
    assert result.stderr.count("\n") == 1
    return result.stderr


@pytest.mark.parametrize(
    "contents, place, cause",
    [
        ("", "t.json: ", "empty"),
        (" \r\n", "t.json: ", "empty"),
        ("hello world", "t.json:1:1: ", "not a trace"),
        (b"\x7fELF\x02\x01\x01\0", "t.json:1:1: ", "not a trace"),
        ("[7]", "t.json:1:2: ", "not a trace"),
        ("[1, 2]", "t.json:1:2: ", "not a trace"),
        (f"[{INSERT}]", "t.json:1: event 0: ", '"process" is missing'),
        ("# a script\nuse lazy", "t.json:1:1: ", "not a trace"),
        (b"PK\x03\x04....", "t.json: ", "zip"),
        (START.encode("utf-32"), "t.json: ", "UTF-32"),
        ('{"events":[]}', "t.json:1: ", '"format": "cset-trace" is missing'),
        ('{"format":"cset-report"}', "t.json:1: ", '"cset-report", not "cset-trace"'),
        ('{"events":[{"ev":"x"}],\n"format":"cset-trace","version":2}', "t.json:2: ", "version 2"),
        (HEADER + '"algorithm":"x"}', "t.json:1: ", '"events" is missing'),
        (HEADER + '"events":{}}', "t.json:1:45: ", "an array"),
        (HEADER + '"structure":"tree","events":[]}', "t.json:1: ", "one of list, hash"),
        (HEADER + '"initial":[1,"2"],"events":[]}', "t.json:1: ", 'not the string "2"'),
        (HEADER + '"initial":[],"events":[],\n"initial":[1]}', "t.json:2: ", "appears twice"),
        (HEADER + '"run":{"seed":1,"seed":2},"events":[]}', "t.json:1: ", '"seed" appears twice'),
        (HEADER + '"events":[]}\n{}', "t.json:2:1: ", "to end after the trace"),
        (START + '{"t":0,"ev":"wri', "t.json:3:17: event 1: ", "cut off"),
        (START + "\0" * 5000, "t.json:3:1: event 1: ", "cut off"),
        (gzip.compress((START + INSERT + "]}").encode())[:-4], "t.json:3:", "cut off"),
        (gzip.compress((START + INSERT + "]}").encode())[:-8] + bytes(8), "t.json", "damaged"),
        (START.encode() + b'{"at":"caf\xe9"}]}', "t.json:3:11: event 1: ", "0xe9 is not UTF-8"),
    ],
    ids=lambda value: ascii(value)[-30:],
)
def test_bad_file(cset_audit, contents, place, cause):
    message = refusal(cset_audit, contents)
    assert message.startswith(place) and cause in message


@pytest.mark.parametrize(
    "event, cause",
    [
        ("", "expected a JSON value, found ']'"),
        ("7", "must be an object"),
        ('{"t":0 "ev":"wait"}', "expected ',' or '}'"),
        ("{'t':0}", "double quotes"),
        ('{"t":0}', '"ev" is missing'),
        ('{"t":0,"ev":"jump"}', '"jump"'),
        ('{"t":"A","ev":"wait"}', '"t" must be'),
        ('{"t":-1,"ev":"wait"}', '"t" must be'),
        ('{"t":0,"ev":"read","node":1,"value":0}', '"field" is missing'),
        ('{"t":0,"ev":"trylock","node":1,"field":"x","ok":1}', '"ok" must be true or false'),
        ('{"t":0,"ev":"invoke","op":"insert"}', '"key" is missing'),
        ('{"t":0,"ev":"invoke","op":"insert","key":"+inf"}', '"key" must be'),
        ('{"t":0,"ev":"return","result":true}', "return"),
        ('{"t":0,"ev":"alloc","node":1}', "node 1"),
        ('{"t":0,"ev":"free","node":9}', "node 9"),
        (write('"@1|"'), '"value" must be'),
        (write("True"), "found 'True'"),
        (write("NaN"), "found 'NaN'"),
        # cJSON alone would read each of these as something else, and say nothing.
        (write("9007199254740993"), "not 9007199254740993"),
        (write("1.00000000000000000001"), "not 1.00000000000000000001"),
        (write("1e-999"), "not 1e-999"),
        (write("1e999"), "not 1e999"),
        (write("010"), "may not start with 0"),
        (write("1."), "expected a digit"),
        (write('"@1\\u00002"'), "\\u00002"),
        (write('"\\u00g0"'), "hexadecimal"),
        (write('"\\ud800"'), "surrogate"),
        (write('1,"value":2'), '"value" appears twice'),
        ('{"t\\u0000":0,"ev":"wait"}', '"t" is missing'),
        ('{"T":0,"ev":"wait"}', '"t" is missing'),
        ('{"t":0,\x01"ev":"wait"}', "0x01"),
    ],
)
def test_bad_event(cset_audit, event, cause):
    message = refusal(cset_audit, START + event + "]}")
    assert message.startswith("t.json:3:") and "event 1: " in message and cause in message


@pytest.mark.parametrize("second", [INSERT, '{"t":1,"ev":"return","result":[1]}'])
def test_event_out_of_place_is_located_in_any_member_order(cset_audit, second):
    events = f'"events":[\n{INSERT},\n\n{second}]'
    for contents in (HEADER + events + "}", "{" + events + ',"version":1,"format":"cset-trace"}'):
        assert refusal(cset_audit, contents).startswith("t.json:4: event 1: ")
