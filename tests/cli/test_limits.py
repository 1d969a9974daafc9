"""Past a limit of cset-trace(5), an endless file is refused under a cap on memory and time."""

import itertools
import resource
import subprocess

import pytest

pytestmark = pytest.mark.release_only  # a sanitizer needs more address space than any cap

START = b'{"format":"cset-trace","version":1,"structure":"list","events":['
MARKED_UPDATE = b'{"t":#,"ev":"invoke","op":"insert","key":1},{"t":#,"ev":"begin-parse"},'
EDN = b"{:process 0 :type :invoke :f :add :value "


def endless(piece):
    return itertools.repeat(piece * 10000)


def numbered(template):
    """With a new number each time in place of the #."""
    block = b"".join(template.replace(b"#", b"#%04d" % low) for low in range(10000))
    return (block.replace(b"#", b"%d" % high) for high in itertools.count(1))


def refusal(cset_audit, start, rest, megabytes, status=2):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20, megabytes << 20))
        resource.setrlimit(resource.RLIMIT_CPU, (20, 20))

    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    env = cset_audit.env | {"TMPDIR": "/nonexistent"}
    process = subprocess.Popen([cset_audit.path, "-"], bufsize=0, env=env, preexec_fn=cap, **pipes)
    with pytest.raises(BrokenPipeError):
        for piece in itertools.chain([start], rest):
            process.stdin.write(piece)
    output, errors = process.communicate()
    assert (process.returncode, output, errors.count(b"\n")) == (status, b"", 1)
    return errors.decode()


CASES = {
    "event": (START + b'{"at":"', endless(b"xxxxxxxx"), "64 MiB", 400),
    "values": (START + b'{"keys":[', endless(b"1,"), "4000000 values", 64),
    "nesting": (START, endless(b"["), "100", 64),
    "number": (START + b'{"t":' + b"1" * 64, endless(b" "), "63 characters", 64),
    "name": (START + b'{"t":0,"ev":"wait","at":"%s"}' % (b"x" * 4097), endless(b" "), "4096", 64),
    "names": (START, numbered(b'{"t":0,"ev":"wait","at":"#"},'), "1000000", 256),
    "header": (b'{"format":"cset-trace",', numbered(b'"#":"%s",' % (b"x" * 999)), "64 MiB", 256),
    "thread": (START + b'{"t":4194304,"ev":"wait"}', endless(b" "), "4194303", 64),
    "running": (START, numbered(b'{"t":#,"ev":"invoke","op":"insert","key":1},'), "100000", 256),
    "marked": (START, numbered(MARKED_UPDATE), "4096", 256),
    "nodes": (START, numbered(b'{"t":0,"ev":"alloc","node":#},'), "10000000", 2000),
    "EDN entry": (EDN + b'"', endless(b"xxxxxxxx"), "64 MiB", 800),
    "EDN values": (EDN + b"[", endless(b"1 "), "4000000 values", 800),
    "EDN nesting": (EDN, endless(b"#{"), "100", 64),
    "EDN tags": (EDN, endless(b"#a #_"), "100", 64),
}


@pytest.mark.parametrize("name", CASES)
def test_past_a_limit(cset_audit, name):
    start, rest, limit, megabytes = CASES[name]
    message = refusal(cset_audit, start, rest, megabytes)
    assert message.startswith("stdin:1") and f"limit of {limit}" in message


def test_memory_that_runs_out_first_gives_no_answer(cset_audit):
    start, rest, _, _ = CASES["nodes"]
    assert "out of memory" in refusal(cset_audit, start, rest, 64, status=3)


def test_memory_does_not_follow_the_events(cset_audit):
    """300,000 keys pass through the set, which would take more than the cap to remember."""
    call = b'{"t":1,"ev":"invoke","op":"%s","key":#},{"t":1,"ev":"return","result":true},'
    calls = itertools.islice(numbered(call % b"insert" + call % b"delete"), 30)
    message = refusal(cset_audit, START, itertools.chain(calls, endless(b"7,")), 24)
    assert "event 1200000: an event must be an object" in message
