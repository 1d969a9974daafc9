"""verify --outcomes: the litmus tests of tests/litmus/, and scenarios of the built-in objects."""

import json
import shutil
from pathlib import Path

import pytest

needs_clang = pytest.mark.skipif(not shutil.which("clang"), reason="plain C needs clang")

LITMUS = Path(__file__).resolve().parents[1] / "litmus"
EXPECTED = json.loads((LITMUS / "expected.json").read_text())
MODELS = ["sc", "tso", "c11"]


def listed(cset, algorithm, *programs, flags=(), status=0):
    threads = [word for program in programs for word in ("--thread", program)]
    command = ["verify", algorithm, *threads, "--outcomes", *flags, "--json", "-"]
    return cset(*command, status=status).json["algorithms"][0]


@needs_clang
@pytest.mark.release_only
@pytest.mark.parametrize("name", EXPECTED)
def test_litmus_tests_have_their_known_outcomes(cset, tmp_path, name):
    known = EXPECTED[name]
    command = f"verify '{LITMUS / name}' --outcomes --check memory-safety --jobs 1"
    cset("-e", "; ".join(f"{command} --memory-model {each} --json {each}.json" for each in MODELS))
    for model in MODELS:
        found = json.loads((tmp_path / f"{model}.json").read_text())["algorithms"][0]
        rows = [[[result] for result in row] for row in known[model]]
        assert found["outcomes"] == rows, model
        beyond = [row for row, flat in zip(rows, known[model]) if flat not in known["sc"]]
        assert found.get("outcomes_beyond_sc") == (None if model == "sc" else beyond)


@needs_clang
def test_a_litmus_test_needs_no_other_flag_and_is_not_judged_for_linearizability(cset):
    shown = cset("verify", LITMUS / "sb-relaxed.c", "--outcomes").stdout
    table = ["A: a  B: b", "0     0     not under sc", "0     1", "1     0", "1     1"]
    assert shown.endswith("4 outcomes under c11:\n" + "".join(f"  {row}\n" for row in table))
    assert "linearizab" not in shown


def test_threads_with_one_program_keep_their_places(cset):
    found = listed(cset, "lazy", "insert 1", "search 1, search 1", "insert 1")
    searches = [[False, False], [False, True], [True, True]]
    every = [[[won], seen, [not won]] for won in (False, True) for seen in searches]
    assert found["outcomes"] == every
    assert found["properties"]["linearizability"]["verdict"] == "held"


def test_results_that_are_no_numbers(cset):
    found = listed(cset, "treiber", "push 7", "pop")
    assert found["outcomes"] == [[[None], ["empty"]], [[None], [7]]]


def test_a_broken_object_fails_and_still_has_its_outcomes(cset):
    found = listed(cset, "counter-lost-update", "increment", "increment", status=1)
    assert found["outcomes"] == [[[0], [0]], [[0], [1]], [[1], [0]]]


def test_the_sessions_threads_are_a_scenario(cset):
    script = "use harris 5; thread A: delete 5; thread B: search 5; verify --outcomes"
    table = "2 outcomes under sc:\n  A: delete 5  B: search 5\n  true         false\n"
    assert table in cset("-e", script).stdout


def test_a_list_that_is_cut_short_is_not_shown(cset):
    programs = ["insert 1, delete 2, insert 3, delete 1, insert 2, delete 3"] * 6
    found = listed(cset, "harris", *programs, flags=["--time", "0.1"], status=3)
    assert "outcomes" not in found and found["outcomes_unknown"] == "it ran out of time"


@pytest.mark.parametrize(
    "flags, cause",
    [
        ("", "needs a scenario"),
        ("--threads 3", "cannot go with --threads"),
        ("--thread pop --random 5", "cannot go with --random"),
        ("--thread pop --shard 1/2", "cannot go with --shard"),
        ("--thread pop --memory-model arm", "sc, tso or c11, not 'arm'"),
    ],
)
def test_what_is_refused(cset, flags, cause):
    assert cause in cset("verify", "treiber", "--outcomes", *flags.split(), status=2).stderr


def test_a_run_keeps_its_model(cset, tmp_path):
    cset("-e", "use lazy 1; insert 2; random --ops 2 --memory-model tso; save t.json")
    trace = json.loads((tmp_path / "t.json").read_text())
    assert trace["memory_model"] == trace["run"]["memory_model"] == "tso"
    assert "under tso" in cset("-e", "load t.json; verify --thread 'search 1'").stdout
    late = "use lazy; thread A: insert 1; random --memory-model c11"
    assert "give --memory-model to 'use'" in cset("-e", late, status=2).stderr


@pytest.mark.release_only
def test_compare_takes_each_algorithms_own_model_unless_one_is_chosen(cset):
    def models(*flags):
        found = cset("compare", "treiber", "treiber-ra", "--runs", 1, *flags, "--json", "-").json
        return [each["memory_model"] for each in found["algorithms"]]

    assert models() == ["sc", "c11"]
    assert models("--memory-model", "tso") == ["tso", "tso"]
