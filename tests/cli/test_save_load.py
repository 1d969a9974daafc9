"""save and load, of our own traces and of another recorder's."""

import json
import shutil

import pytest

MIDWAY = "use lazy 3 1; insert 5; thread A: delete 3; thread B: insert 2, search 3; play 4A 3B"


def edit(path, change):
    trace = json.loads(path.read_text())
    change(trace)
    path.write_text(json.dumps(trace))


@pytest.fixture
def foreign(cset, root):
    return shutil.copy(root / "tests/conformance/traces/helping-search.json", cset.cwd / "f.json")


@pytest.mark.parametrize("script", [MIDWAY, "use harris 2; random --ops 6 --seed 9"])
def test_saving_a_loaded_run_gives_the_same_bytes(cset, script):
    cset("-e", f"{script}; save one.json; use seq; load one.json; save two.json")
    assert (cset.cwd / "one.json").read_bytes() == (cset.cwd / "two.json").read_bytes()


def test_a_loaded_run_goes_on_as_the_original(cset):
    rest = "back 2; finish B A B; insert 9; save -"
    original = cset("-e", f"{MIDWAY}; save run.json.gz; {rest}").json
    assert cset("-e", f"load run.json.gz; {rest}").json == original


def test_a_changed_algorithm_is_said_and_the_record_is_stepped(cset):
    cset("-e", f"{MIDWAY}; save run.json")
    edit(cset.cwd / "run.json", lambda trace: trace.update(algorithm="harris"))
    told = cset("load", "run.json", "--json", "-").json
    assert not told["restored"] and "harris has changed" in told["obstacle"]
    last = cset("-e", "load run.json; back; step B --json -").json["events"][-1]
    assert (last["thread"], last["index"]) == ("B", told["events"] - 1)


def test_another_recorders_trace_is_shown_audited_and_stepped(cset, cset_audit, foreign):
    assert "→" in cset("-e", "load f.json; show").stdout
    audited = cset("-e", "load f.json; audit --json -").json
    assert audited == cset_audit("--json", "-", "f.json").json
    whole = cset("-e", "load f.json; back all; until A cas; run; save -").json["events"]
    assert whole == json.loads(foreign.read_text())["events"]
    assert "only a record" in cset("-e", "load f.json; insert 1", status=2).stderr


@pytest.mark.parametrize(
    "damage, cause",
    [
        (lambda text: "", "empty"),
        (lambda text: "use lazy", "f.json:1"),
        (lambda text: text[:2000], "cut off"),
        (lambda text: text.replace('"return"', '"retrun"'), "retrun"),
        (lambda text: text.replace('"alloc"', '"retire"', 1), "event 0"),
    ],
)
def test_a_bad_file_is_refused(cset, foreign, damage, cause):
    foreign.write_text(damage(foreign.read_text()))
    told = cset("load", "f.json", status=2).stderr
    assert "f.json" in told and cause in told and told.count("\n") == 1


def test_a_failed_save_keeps_the_old_file(cset):
    (cset.cwd / "run.json").write_text("old")
    limited = type(cset)("/bin/sh", cset.env, cset.cwd)
    script = 'ulimit -f 4; exec "$0" -e "use lazy; random; save run.json"'
    assert "run.json" in limited("-c", script, cset.path, status=2).stderr
    assert [(file.name, file.read_text()) for file in cset.cwd.iterdir()] == [("run.json", "old")]
