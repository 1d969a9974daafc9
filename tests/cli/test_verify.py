"""verify: its flags, what a verdict says it covers, and how a failure is told."""

import json
import re
import shlex

import jsonschema
import pytest

LIN = ["--check", "linearizability"]
SMALL = ["--ops", 1, "--keys", 2]
RACE = ["--initial", 2, "--thread", "delete 2", "--thread", "search 2, insert 2"]
LARGE = ["--threads", 5, "--ops", 3, "--keys", 6]


def verified(cset, *arguments, status=0):
    return cset("verify", *arguments, "--json", "-", status=status).json["algorithms"][0]


def verdicts(row):
    return {name: found["verdict"] for name, found in row["properties"].items()}


def size_of(witness):
    """Threads, operations, keys and context switches, as the replay line has them."""
    replay = witness["replay"]
    programs = re.findall(r"thread \w+: ([^;]*)", replay)
    keys = set(re.findall(r" (\d+)", " ".join([replay.split(";")[0], *programs])))
    turns = re.search(r"play ([^;]*)", replay)[1].split()
    return len(programs), sum(each.count(",") + 1 for each in programs), len(keys), len(turns) - 1


def test_a_verdict_says_what_it_covers(cset, root):
    done = cset("verify", "lazy", *SMALL, "--json", "report.json")
    assert "livelock-free in all schedules of 2 threads × 1 operation on 2 keys" in done.stdout
    report = json.loads((cset.cwd / "report.json").read_text())
    jsonschema.validate(report, json.loads((root / "traces/schema/report.schema.json").read_text()))
    row = report["algorithms"][0]
    assert row["exploration"]["complete"] and row["exploration"]["states"] > 0
    assert verdicts(row)["SP6"] == verdicts(row)["lock-freedom"] == "violated"
    assert all("replay" in f["witness"] for f in row["properties"].values() if "witness" in f)


def test_check_narrows_and_require_fails(cset):
    row = verified(cset, "lazy", *LIN)
    assert "2 threads × 2 operations on 3 keys" in row["coverage"]
    assert set(row["properties"]) == {"linearizability", "deadlock-freedom", "memory-safety"}
    assert "SP6 is violated" in cset("verify", "lazy", *SMALL, "--require", "SP6", status=1).stderr
    cset("verify", "lazy-sp", *SMALL, "--require", "SP6")


@pytest.mark.parametrize(
    "algorithm, broken, smallest",
    [
        ("seq", "linearizability", (2, 2, 1, 2)),
        ("fine-printed", "linearizability", (2, 3, 1, 1)),
        ("lazy-leaked-lock", "deadlock-freedom", None),
        ("lazy-lock-order", "deadlock-freedom", None),
        ("lazy-early-free", "memory-safety", (2, 2, 1, 2)),
    ],
)
@pytest.mark.parametrize("how", [["--keys", 3], [*LARGE, "--random", 2000]])
def test_a_failure_is_shrunk_and_replays(cset, algorithm, broken, smallest, how):
    witness = verified(cset, algorithm, *LIN, *how, status=1)["properties"][broken]["witness"]
    assert size_of(witness) == smallest if smallest else size_of(witness)[1] <= 2
    again = cset("-e", witness["replay"] + " --json -", status=1).json["algorithms"][0]
    assert again["properties"][broken]["witness"]["event"] == witness["event"]


def test_a_fixed_scenario_is_shrunk_too(cset):
    threads = ["search 10, insert 30, delete 20", "insert 40, search 20, insert 20", "delete 10"]
    flags = [word for program in threads for word in ("--thread", program)]
    row = verified(cset, "fine-printed", *LIN, "--initial", "10,20", *flags, status=1)
    assert size_of(row["properties"]["linearizability"]["witness"]) == (2, 3, 1, 1)


def test_a_failure_is_told_in_layers_with_a_line_to_paste(cset):
    told = cset("verify", "fine-printed", *LIN, *RACE, status=1).stdout
    layers = ["fine-printed is not linearizable.", "smallest scenario: from {2}", "lazy.c:", "repl"]
    places = [told.index(layer) for layer in layers]
    assert places == sorted(places)
    pasted = shlex.split(told.partition("replay: cset")[2])
    assert re.search("linearizability +VIOLATED", cset(*pasted, status=1).stdout)


def test_a_livelock_replays_its_cycle(cset):
    row = verified(cset, "lazy-back-off", *SMALL, "--check", "livelock", status=1)
    witness = row["properties"]["livelock-freedom"]["witness"]
    assert "then for ever" in witness["scenario"]
    assert "can livelock" in cset("-e", witness["replay"], status=1).stdout


def test_the_failure_is_loaded_and_a_pass_changes_nothing(cset):
    check = "verify fine-printed --check linearizability"
    loaded = cset("-e", f"{check}; back all; forward all; audit --json -", status=1).json
    assert verdicts(loaded["algorithms"][0])["linearizability"] == "violated"
    script = "use lazy 1; thread A: insert 2; step A"
    assert cset("-e", f"{script}; verify; save -").json == cset("-e", f"{script}; save -").json


def test_the_default_is_the_current_scenario(cset):
    script = "use seq; insert 1 5; thread A: insert 2; thread B: {}; verify --json -"
    row = cset("-e", script.format("insert 7")).json["algorithms"][0]
    assert "{1, 5}" in row["coverage"] and row["exploration"]["complete"]
    cset("-e", script.format("insert 3"), status=1)


@pytest.mark.parametrize("limit", [["--time", "0.05"], ["--memory", "1M"]])
def test_a_search_cut_short_is_no_proof(cset, limit):
    told = cset("verify", "lazy", *LIN, *LARGE, *limit, "--json", "r.json", status=3).stdout
    row = json.loads((cset.cwd / "r.json").read_text())["algorithms"][0]
    assert not row["exploration"]["complete"] and set(verdicts(row).values()) == {"unknown"}
    assert "cut short" in told and "is linearizable" not in told


@pytest.mark.parametrize("limit, cause", [("--time=0.05", "time"), ("--memory=1M", "memory")])
def test_the_limits_end_a_random_search_within_one_run(cset, limit, cause):
    huge = ["--threads", 200, "--ops", 1000, "--keys", 100, "--random", 1]
    told = cset("verify", "lazy", *LIN, *huge, limit, status=3).stdout
    assert "0 random schedules" in told and re.search(f"cut short, since .* {cause}", told)


def test_a_random_search_is_seeded_and_no_proof(cset):
    flags = ["harris", *LARGE, "--random", 40]
    row = verified(cset, *flags, "--jobs", 1)
    assert row == verified(cset, *flags, "--jobs", 3) != verified(cset, *flags, "--seed", 2)
    assert row["traces"] == 40 and not row["exploration"]["complete"]
    assert verdicts(row)["linearizability"] == "held"
    assert "no proof" in cset("verify", "lazy-sp", "--random", 5).stdout


def test_no_report_depends_on_jobs(cset):
    flags = ["lazy-no-marks", *SMALL, "--jobs"]
    assert verified(cset, *flags, 1, status=1) == verified(cset, *flags, 3, status=1)


@pytest.mark.parametrize(
    "algorithm, flags, setting",
    [
        ("harris", ["--reclaim", "immediate"], "--reclaim immediate"),
        ("seq-skiplist", [], "--heights"),
    ],
)
def test_a_replay_carries_the_setup(cset, algorithm, flags, setting):
    row = verified(cset, algorithm, *LIN, *SMALL, *flags, status=1)
    replay = next(f["witness"]["replay"] for f in row["properties"].values() if "witness" in f)
    assert setting in replay
    cset("-e", f"{replay}; save run.json", status=1)
    assert cset("load", "run.json", "--json", "-").json["restored"]


def test_a_users_file_is_verified_and_its_replay_names_it(cset):
    file = cset.cwd / "it's \"mine\".c"
    cset("new", file.name, "--from", "lazy")
    assert verified(cset, file.name, *LIN, *SMALL)["exploration"]["complete"]
    file.write_text(file.read_text().replace("WRITE(w.curr->marked, true);", ""))
    told = cset("verify", file.name, *LIN, *SMALL, status=1).stdout
    cset(*shlex.split(told.partition("replay: cset")[2]), status=1)


@pytest.mark.parametrize(
    "flags, cause",
    [
        ([], "name an algorithm"),
        (["lazy", "--threads", 0], "out of range"),
        (["lazy", "--keys", 500], "--random N goes further"),
        (["lazy", "--check", "linearisability"], "did you mean 'linearizability'"),
        (["lazy", "--thread", "insrt 1"], "did you mean 'insert'"),
        (["lazy", "--thread", "insert 1", "--ops", 2], "cannot go with"),
        (["lazy", "--shard", "3/2"], "out of range"),
        (["lazy", "--shard", "3"], "I/N"),
        (["lazy", "--time", "soon"], "--time"),
    ],
)
def test_bad_usage(cset, flags, cause):
    assert cause in cset("verify", *flags, status=2).stderr
