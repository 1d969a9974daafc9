"""The command line of cset-audit: what it reads, what it writes, how it exits."""

import json
import os
import resource
import select
import shutil
import signal
import subprocess

import pytest


@pytest.fixture
def traces(root):
    return root / "tests/conformance/traces"


def names(result):
    return [(each["name"], each["traces"]) for each in result.json["algorithms"]]


@pytest.mark.parametrize(
    "name, flags, status",
    [
        ("global-lock", [], 0),
        ("lost-insert", [], 1),
        ("global-lock", ["--require", "SP4,sp10"], 0),
        ("global-lock", ["--require", "SP4,SP6"], 1),
        ("clean-locking", ["--require=all"], 0),
        ("history", ["--require", "SP1"], 1),
    ],
)
def test_exit_status(cset_audit, traces, name, flags, status):
    assert name in cset_audit(*flags, traces / f"{name}.json", status=status).stdout


@pytest.mark.parametrize(
    "words, cause",
    [
        ([], "usage"),
        (["--jsno", "x"], "--json"),
        (["--require", "SP11", "x"], "SP11"),
        (["-", "-"], "only once"),
        (["missing.json"], "missing.json: cannot open"),
        (["."], "holds no"),
    ],
)
def test_bad_usage(cset_audit, words, cause):
    result = cset_audit(*words, status=2)
    assert cause in result.stderr and result.stdout == ""


def test_help_names_every_flag_of_the_manual(cset_audit, root):
    manual = (root / "man/cset-audit.1").read_text().splitlines()
    documented = {"-" + line.split()[2] for line in manual if line.startswith(".It Fl")}
    helped = {word for word in cset_audit("--help").stdout.split() if word.startswith("--")}
    assert documented == helped


def test_traces_are_grouped_by_algorithm_or_file_name(cset_audit, traces, tmp_path):
    (tmp_path / "runs/deeper").mkdir(parents=True)
    shutil.copy(traces / "history.json", tmp_path / "runs/a.json")
    shutil.copy(traces / "history.json", tmp_path / "runs/deeper/b.JSON")
    nameless = '{"format":"cset-trace","version":1,"events":[]}'
    (tmp_path / "runs/größe.json").write_text(nameless)
    (tmp_path / "runs/notes.txt").write_text("no trace")
    result = cset_audit("--json", "-", "runs", "-", stdin=nameless)
    assert names(result) == [("history", 2), ("größe", 1), ("stdin", 1)]


def test_one_bad_file_does_not_hide_the_others(cset_audit, traces, tmp_path):
    (tmp_path / "bad.json").write_text("{")
    result = cset_audit("--json", "-", "bad.json", traces / "lost-insert.json", status=2)
    assert names(result) == [("lost-insert", 1)]
    assert result.stderr.startswith("bad.json:1:2: ")


def test_output_does_not_depend_on_jobs(cset_audit, traces, tmp_path):
    for path in traces.iterdir():
        trace = json.loads(path.read_text()) | {"algorithm": "one"}
        (tmp_path / path.name).write_text(json.dumps(trace))
        (tmp_path / f"{path.stem}-cut.json").write_text(json.dumps(trace)[:300])
    assert cset_audit("--jobs", 1, ".", status=2) == cset_audit("--jobs", 8, ".", status=2)


def test_report_never_replaces_a_trace(cset_audit, traces, tmp_path):
    shutil.copy(traces / "history.json", tmp_path)
    result = cset_audit("--json", "history.json", traces / "waiting.json", status=2)
    assert "would overwrite" in result.stderr
    assert (tmp_path / "history.json").read_bytes() == (traces / "history.json").read_bytes()


def test_own_report_in_the_directory_is_passed_over(cset_audit, traces, tmp_path):
    shutil.copy(traces / "history.json", tmp_path)
    assert cset_audit("--json", "report.json", ".") == cset_audit("--json", "report.json", ".")


def start(cset_audit, *words, **how):
    command = [cset_audit.path, *words]
    how = {"cwd": cset_audit.cwd, "env": cset_audit.env, "stderr": subprocess.PIPE} | how
    return subprocess.Popen(command, **how)


def test_failed_write_keeps_the_old_file(cset_audit, traces, tmp_path):
    def no_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    (tmp_path / "report.json").write_text("old")
    words = "--json", "report.json", traces / "history.json"
    process = start(cset_audit, *words, stdout=subprocess.DEVNULL, preexec_fn=no_room)
    assert b"cannot write report.json" in process.communicate()[1] and process.returncode == 2
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"report.json": "old"}


@pytest.mark.parametrize("flags", [[], ["--json", "-"], ["--save", "-"], ["--chrome", "-"]])
def test_closed_pipe_is_an_error(cset_audit, traces, flags):
    process = start(cset_audit, *flags, "-", stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    process.stdout.close()
    errors = process.communicate((traces / "history.json").read_bytes())[1]
    assert process.returncode == 2 and errors.count(b"standard output") == 1


def test_long_audit_shows_progress_and_ctrl_c_reports_what_it_has(cset_audit):
    screen, terminal = os.openpty()
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": terminal}
    process = start(cset_audit, "--json", "-", "-", bufsize=0, **pipes)
    process.stdin.write(b'{"format":"cset-trace","version":1,"events":[')
    call = b'{"t":1,"ev":"invoke","op":"search","key":1},{"t":1,"ev":"return","result":false},'
    shown = b""
    while b"events audited" not in shown:
        process.stdin.write(call * 1000)
        shown += os.read(screen, 999) if select.select([screen], [], [], 0.05)[0] else b""
    process.send_signal(signal.SIGINT)
    [found] = json.loads(process.communicate()[0])["algorithms"]
    assert process.returncode == 3 and "interrupted" in found["warnings"][0]
    assert found["properties"]["linearizability"]["cases"] > 0
    os.close(screen)
    os.close(terminal)
