"""No command destroys a user's file: not by a mistaken name, and not by being stopped."""

import json
import os
import re
import signal
import subprocess
import time

import pytest

HISTORY = "{:process 0 :type :invoke :f :add :value 1}\n{:process 0 :type :ok :f :add :value 1}\n"
LAB = "sp-search"


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def desk(cset):
    """A folder with a file of each kind, and links to them."""
    folder = cset.cwd
    cset("-e", "use lazy 1; insert 2; save t.json; save other.json")
    cset("new", "my.c", "--from", "lazy")
    with open(folder / "my.c", "a") as source:
        source.write('#include "part.inc"\n')
    (folder / "part.inc").write_text("enum { MINE };\n")
    (folder / "my.h").write_text("int mine;\n")
    (folder / "h.edn").write_text(HISTORY)
    (folder / "bad.json").write_text("{ my notes")
    (folder / "s.cset").write_text("use lazy; save s.cset\n")
    (folder / "to-c").symlink_to("my.c")
    (folder / "to-trace").symlink_to("t.json")
    (folder / "to-nothing").symlink_to("o")
    (folder / "here").symlink_to(".")
    os.link(folder / "my.c", folder / "same-c")
    return folder


def assert_refused(program, cases):
    before = snapshot(program.cwd)
    for words, cause in cases:
        assert cause in program(*words, status=2).stderr, words
        assert snapshot(program.cwd) == before, words


def test_cset_refuses_to_overwrite_what_matters(cset, desk):
    lines = {
        "use lazy; save my.c": "the C file my.c",
        "use lazy; save my.h": "the C file",
        "use lazy; show --dot to-c": "the C file",
        "compare --html my.c lazy": "the C file",
        "stress lazy --save my.c": "the C file",
        "verify my.c --json same-c": "the input",
        "verify my.c --html part.inc": "the input",
        "use my.c; save part.inc": "the input",
        "load t.json; audit --json t.json": "the trace",
        "load to-trace; back; audit --html here/t.json": "the trace",
        "load t.json --json to-trace": "the trace",
        "use lazy 1; insert 2; save t.json; audit --json t.json": "the trace",
        "load h.edn; save h.edn": "the history",
        "merge bad.json --json bad.json": "the input",
        "compare lazy --csv o --json o": "cannot both write",
        "compare lazy --markdown ./o --html to-nothing": "cannot both write",
        "model lazy --svg here/o --csv o": "cannot both write",
        "bench lazy --csv - --json /dev/stdout": "cannot both write",
        f"grade {LAB} my.c --csv part.inc": "the input",
        f"grade {LAB} my.c --feedback o --csv o": "cannot both write",
    }
    cases = [(["-e", line], cause) for line, cause in lines.items()]
    assert_refused(cset, [*cases, (["s.cset"], "the input s.cset")])


def test_cset_audit_refuses_the_same(cset_audit, desk):
    lines = {
        "t.json --json my.c": "the C file",
        "t.json --chrome to-c": "the C file",
        "bad.json --json ./bad.json": "the input",
        ". --html bad.json": "the input",
        "h.edn --save h.edn": "the trace",
        "t.json --dot o --json to-nothing": "cannot both write",
    }
    assert_refused(cset_audit, [(line.split(), cause) for line, cause in lines.items()])


def test_every_flag_that_writes_is_checked(cset, root):
    manual = (root / "man/cset.1").read_text().split(".SH COMMANDS")[1].split("\n.SH ")[0]
    checked = 0
    for name in set(re.findall(r"^\\fB([a-z]+)\\fR", manual, re.M)):
        shown = cset("help", name, status=None).stdout
        for flag in re.findall(r"(--[a-z]+) (?:FILE|PATH|FOLDER) +(?:write|the same)", shown):
            tries = (f"use lazy; {name} {words} {flag} my.c" for words in ("", "x", "x x"))
            assert any("the C file" in cset("-e", t, status=2).stderr for t in tries), (name, flag)
            checked += 1
    assert checked > 30


def test_harmless_outputs_are_written(cset, cset_audit, desk):
    cset("-e", "load t.json; insert 3; save t.json; trace --json to-trace; save other.json")
    cset("-e", "load t.json; use seq; audit --json other.json; audit --json other.json")
    assert json.loads((desk / "other.json").read_text())["format"] == "cset-report"
    assert "insert 3" in (desk / "t.json").read_text()
    cset_audit("h.edn", "--save", "h.json", "--json", "/dev/null", "--dot", "/dev/null")
    cset("-e", "load h.json; save h.json")


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def is_running(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", pid], capture_output=True, text=True).stdout
    return state.strip()[:1] not in ("", "Z")


def start(program, *words, **env):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    env = program.env | env
    return subprocess.Popen([program.path, *words], cwd=program.cwd, env=env, text=True, **pipes)


def compiler(folder, body):
    (folder / "tmp").mkdir(exist_ok=True)
    (folder / "cc").write_text(f"#!/bin/sh\n{body}\n")
    (folder / "cc").chmod(0o755)
    return {"CC": str(folder / "cc"), "TMPDIR": str(folder / "tmp")}


def stop_in_compiler(cset, number, *words):
    """Sends the signal while a child of the compiler runs, which must not outlive cset."""
    mark = cset.cwd / "pid"
    env = compiler(cset.cwd, f"sleep 100 & echo $! > {mark}.new; mv {mark}.new {mark}; wait")
    process = start(cset, *words, **env)
    wait_for(mark.exists)
    process.send_signal(number)
    errors = process.communicate(timeout=60)[1]
    wait_for(lambda: not is_running(mark.read_text().strip()))
    assert not list((cset.cwd / "tmp").iterdir())
    return process.returncode, errors


def test_ctrl_c_keeps_finished_grades(cset, desk):
    (desk / "notes").mkdir()
    old = [desk / "grades.csv", desk / "notes/my.c.txt"]
    for path in old:
        path.write_text("finished")
    flags = "--csv grades.csv --feedback notes --json new.json".split()
    status, errors = stop_in_compiler(cset, signal.SIGINT, "grade", LAB, "my.c", *flags)
    assert status == 3 and "grades.csv and 1 other file are left as they were" in errors
    assert [path.read_text() for path in old] == ["finished"] * 2
    assert json.loads((desk / "new.json").read_text())["grades"][0]["status"] == "not graded"


@pytest.mark.parametrize("command", ["bench lazy --seconds 100", "verify lazy --ops 4 --threads 5"])
def test_ctrl_c_keeps_finished_results(cset, command):
    (cset.cwd / "old.json").write_text("finished")
    process = start(cset, "-e", f"use lazy; insert 1; {command} --json old.json")
    process.stdout.readline()
    time.sleep(0.2)
    process.send_signal(signal.SIGINT)
    assert "interrupted" in process.communicate(timeout=60)[1]
    assert process.returncode == 3 and (cset.cwd / "old.json").read_text() == "finished"


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP])
@pytest.mark.parametrize("command", ["verify my.c", f"grade {LAB} my.c"])
def test_termination_leaves_no_file_and_no_process(cset, desk, command, number):
    assert stop_in_compiler(cset, number, *command.split(), "--json", "new.json")[0] == -number
    assert not (desk / "new.json").exists()


def test_termination_leaves_no_draft(cset_audit):
    process = start(cset_audit, "-", "--save", "copy.json")
    process.stdin.write('{"format":"cset-trace","version":1,"structure":"list","events":[')
    process.stdin.write('{"t":0,"ev":"contents","keys":[]},' * 10000)
    process.stdin.flush()
    wait_for(lambda: list(cset_audit.cwd.iterdir()))
    process.terminate()
    assert process.wait(timeout=60) == -signal.SIGTERM
    process.communicate()
    assert not list(cset_audit.cwd.iterdir())


BROKEN_COMPILERS = {
    "echo 'cc: fatal error: cannot execute cc1'; exit 1": "cannot execute cc1",
    "echo 'x.c:9:1: fatal error: error writing to x.s: No space left on device'; exit 1": "space",
    "kill -9 $$": "signal",
    # As on a noexec file system: all is built, and cannot be loaded.
    'cc "$@" && for f in "$TMPDIR"/*/*.so; do [ ! -f "$f" ] || : > "$f"; done': "cannot be loaded",
}


@pytest.mark.parametrize("body", BROKEN_COMPILERS, ids=["broken", "full", "killed", "noexec"])
def test_a_broken_machine_gives_nobody_zero(cset, desk, body):
    (desk / "grades.csv").write_text("finished")
    words = f"grade {LAB} my.c my.h --csv grades.csv --json -".split()
    for row in cset(*words, env=compiler(desk, body), status=3).json["grades"]:
        assert (row["status"], row["score"]) == ("not graded", None)
        assert BROKEN_COMPILERS[body] in row["feedback"]
    assert (desk / "grades.csv").read_text() == "finished"


@pytest.mark.release_only
def test_a_students_words_do_not_choose_the_status(cset):
    files = {
        "was not compiled: out of memory.c": 'int f(void) { puts("f: out of memory") }',
        "error.c": "#error disk: No space left on device",
        "does not compile.c": "",
    }
    for name, code in files.items():
        (cset.cwd / name).write_text(f'#include "cset.h"\n{code}\n')
    statuses = [row["status"] for row in cset("grade", LAB, *files, "--json", "-").json["grades"]]
    assert statuses == ["does not compile", "does not compile", "refused"]
