"""What users wrote for a release, and stored with it, still works. See tests/release/README.md."""

import gzip
import json
import shutil
import subprocess
from pathlib import Path

import pytest

STORED = Path(__file__).resolve().parents[1] / "release" / "09bdf3a"
TRACES = sorted(path.name for path in (STORED / "traces").iterdir())
# Wording may improve, and a search may find a way to visit fewer states.
PROSE = {"text", "note", "needs", "feedback", "remark"}
SEARCH_COUNTS = {"states", "cases"}


@pytest.fixture(autouse=True)
def users_folder(tmp_path):
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)


def read(path):
    data = path.read_bytes()
    return json.loads(gzip.decompress(data) if path.suffix == ".gz" else data)


def trace(name):
    return read(STORED / "traces" / name)


def report(name):
    return read(STORED / "reports" / f"{name.split('.')[0]}.json")


def losses(old, new, may_vary=frozenset(), place=""):
    """Where `new` lacks or changes something of `old`. It may have more members."""
    if isinstance(old, dict) and isinstance(new, dict):
        for name, value in old.items():
            if name not in new or (name in may_vary and type(new[name]) is not type(value)):
                yield f"{place}.{name}"
            elif name not in may_vary:
                yield from losses(value, new[name], may_vary, f"{place}.{name}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, (one, other) in enumerate(zip(old, new)):
            yield from losses(one, other, may_vary, f"{place}[{index}]")
    elif type(old) is not type(new) or old != new:
        yield place


def assert_keeps(old, new, may_vary=frozenset()):
    assert list(losses(old, new, may_vary)) == []


def status_of(recorded):
    verdict = recorded["algorithms"][0]["properties"]["linearizability"]["verdict"]
    return int(verdict == "violated")


def test_a_loss_is_noticed_and_an_addition_is_not():
    old = {"list": [1, {"ok": True}], "text": "a"}
    assert_keeps(old, {"list": [1, {"ok": True, "more": 2}], "text": "b"}, PROSE)
    changed = {"list": [2, {"ok": 1}]}
    assert list(losses(old, changed, PROSE)) == [".list[0]", ".list[1].ok", ".text"]
    assert list(losses(old, {"list": [1], "text": "b"})) == [".list", ".text"]


@pytest.mark.parametrize("name", TRACES)
def test_a_trace_gets_its_recorded_report(cset_audit, name):
    found = cset_audit(f"traces/{name}", "--json=-", status=status_of(report(name))).json
    assert_keeps(report(name), found, PROSE)


@pytest.mark.parametrize("name", TRACES)
def test_a_trace_loads_whole_and_runs_again(cset, tmp_path, name):
    loaded = cset("-e", f"load traces/{name} --json -; save again.json").json
    assert loaded["events"] == len(trace(name)["events"])
    assert loaded["restored"] == (name != "recorded.json")
    assert_keeps(trace(name), read(tmp_path / "again.json"))


def test_an_unfinished_run_goes_on(cset, tmp_path):
    cset("-e", "load traces/unfinished.json; finish A; finish B; contents; save on.json")
    before, after = trace("unfinished.json")["events"], read(tmp_path / "on.json")["events"]
    assert_keeps(before, after[: len(before)])
    assert after[-1]["keys"] == [20]


def test_shards_merge(cset):
    found = cset("merge", "shards/1.json", "shards/2.json", "--json=-", status=1).json
    assert_keeps(report("merged"), found, PROSE)


def test_a_script_makes_the_same_run(cset, tmp_path):
    cset("session.cset", status=1)
    assert_keeps(trace("session.json"), read(tmp_path / "session.json"))


def test_a_file_that_includes_a_built_in_gets_its_recorded_report(cset):
    found = cset("verify", "mine.c", "--ops=1", "--keys=2", "--json=-", status=1).json
    assert_keeps(report("verify-mine"), found, PROSE | SEARCH_COUNTS)


def test_the_replay_lines_of_a_report_show_its_violations(cset):
    replayed = []
    for name, finding in report("verify-mine")["algorithms"][0]["properties"].items():
        if finding.get("witness", {}).get("replay", "").endswith("; audit"):
            done = cset("-e", finding["witness"]["replay"] + " --json again.json", status=None)
            assert done.returncode in (0, 1)
            if again := read(cset.cwd / "again.json")["algorithms"][0]["properties"].get(name):
                assert again["witness"]["event"] == finding["witness"]["event"]
                replayed.append(name)
    assert replayed == ["SP6", "linearizability"]


@pytest.mark.parametrize("lab", [pytest.param("repair", marks=pytest.mark.release_only), "race"])
def test_a_lab_gives_its_recorded_grades(cset, lab):
    recorded = report(f"grade-{lab}")
    submissions = [grade["submission"] for grade in recorded["grades"]]
    assert_keeps(recorded, cset("grade", f"labs/{lab}", *submissions, "--json=-").json, PROSE)


def test_a_lab_starts_with_its_handout_hints_and_code(cset, tmp_path):
    shown = cset("-e", "lab labs/repair; hint; hint").stdout
    for words in "This list loses inserts.", "keeps its link.", "Validate the marks too.":
        assert words in shown
    assert "return READ(w.prev->next) == w.curr;" in (tmp_path / "repair.c").read_text()


def test_a_program_that_records_itself_writes_the_same_trace(root, tmp_path):
    strict = ["-std=c11", "-Wall", "-Wextra", "-Werror", "-pthread", f"-I{root}/traces/recorder"]
    subprocess.run(["cc", *strict, "recorded.c", "-o", "recorded"], cwd=tmp_path, check=True)
    subprocess.run(["./recorded", "again.json"], cwd=tmp_path, check=True, timeout=60)
    assert_keeps(trace("recorded.json"), read(tmp_path / "again.json"))
