"""--shard and merge, under GNU parallel and through the Slurm script."""

import json

import pytest

BOUNDS = ["--ops", "1", "--keys", "2", "--check", "linearizability,SP6,lock-freedom"]
PARTS = ["1.json", "2.json", "3.json"]


def other(cset, path):
    return type(cset)(path, cset.env, cset.cwd)


def in_parallel(cset, *arguments):
    line = [cset.path, "verify", *arguments, "--shard", "{}/3", "--json", "{}.json"]
    other(cset, "parallel")("--will-cite", "--quote", *line, ":::", 1, 2, 3, status=None)


def row_of(result):
    return result.json["algorithms"][0]


def verdicts(row):
    return {name: found["verdict"] for name, found in row["properties"].items()}


@pytest.mark.parametrize("algorithm, status", [("lazy", 0), ("lazy-no-marks", 1)])
def test_shards_together_give_the_whole_verdict(cset, algorithm, status):
    in_parallel(cset, algorithm, *BOUNDS)
    whole = row_of(cset("verify", algorithm, *BOUNDS, "--json", "-", status=status))
    merged = row_of(cset("merge", *reversed(PARTS), "--json", "-", status=status))
    assert verdicts(merged) == verdicts(whole) and merged["coverage"] == whole["coverage"]
    assert merged["exploration"]["complete"]
    part = json.loads((cset.cwd / "1.json").read_text())["algorithms"][0]
    assert not part["exploration"]["complete"]
    if status:
        cset("-e", merged["properties"]["linearizability"]["witness"]["replay"], status=1)


def test_random_shards_share_out_the_same_sample(cset):
    flags = ["lazy", "--random", 20, "--check", "linearizability,SP2"]
    in_parallel(cset, *flags)
    assert cset("merge", *PARTS, "--json", "-").json == cset("verify", *flags, "--json", "-").json


def test_merge_refuses_what_is_missing_repeated_or_mismatched(cset):
    def shard(name, *flags, algorithm="lazy", part="2/2"):
        cset("verify", algorithm, "--ops", 1, *flags, "--shard", part, "--json", name)

    usual = ["--keys", 1, "--check", "memory"]
    shard("first", *usual, part="1/2")
    shard("algorithms", *usual, algorithm="harris")
    shard("bounds", "--keys", 2, "--check", "memory")
    shard("checks", "--keys", 1, "--check", "SP1")
    shard("numbers of shards", *usual, part="2/3")
    for difference in ("algorithms", "bounds", "checks", "numbers of shards"):
        assert f"different {difference}" in cset("merge", "first", difference, status=2).stderr
    assert "missing shard 2/2" in cset("merge", "first", status=2).stderr
    assert "both shard 1/2" in cset("merge", "first", "first", status=2).stderr

    cset("verify", "lazy", *usual, "--json", "whole")
    assert "no shard's report" in cset("merge", "whole", status=2).stderr
    text = (cset.cwd / "first").read_text()
    damages = [("", "empty"), (text[:99], "cut off"), (text.replace("held", "x"), "damaged")]
    for damaged, cause in damages:
        (cset.cwd / "damaged").write_text(damaged)
        assert cause in cset("merge", "damaged", status=2).stderr


@pytest.mark.release_only
def test_merge_notices_an_edit_between_shards(cset):
    cset("new", "mine.c")
    for part in (1, 2):
        cset("verify", "mine.c", *BOUNDS, "--shard", f"{part}/2", "--json", f"{part}.json")
        with open(cset.cwd / "mine.c", "a") as file:
            file.write("/* edited */\n")
    assert "different code" in cset("merge", "1.json", "2.json", status=2).stderr


def test_a_shard_cut_short_leaves_the_whole_without_an_answer(cset):
    in_parallel(cset, "lazy", "--threads", 5, "--ops", 3, "--check", "memory", "--time", 0.02)
    assert not row_of(cset("merge", *PARTS, "--json", "-", status=3))["exploration"]["complete"]


def test_the_slurm_script_runs_its_task(cset, root):
    for task in ("1", "2"):
        slurm = {"SLURM_ARRAY_TASK_ID": task, "SLURM_ARRAY_TASK_MAX": "2"}
        env = {**slurm, "SLURM_MEM_PER_CPU": "400", "CSET": str(cset.path)}
        other(cset, root / "tools/verify.sbatch")("out", "lazy", *BOUNDS, env=env)
    assert "lazy is memory-safe" in cset("merge", "out/1.json", "out/2.json").stdout


def shards_of(cset, algorithm):
    for part in 1, 2, 3:
        line = [algorithm, *BOUNDS, "--shard", f"{part}/3", "--json", f"{part}.json"]
        cset("verify", *line, status=None)


def test_merge_tells_and_draws_the_findings_that_were_named(cset):
    shards_of(cset, "glock")
    told = cset("merge", *PARTS, "--html", "merged.html").stdout
    whole = cset("verify", "glock", *BOUNDS, "--html", "whole.html").stdout
    assert told.count("use glock") == whole.count("use glock") == 2
    merged, page = ((cset.cwd / name).read_text() for name in ("merged.html", "whole.html"))
    assert merged.count('"frames"') == page.count('"frames"') > 0


@pytest.mark.parametrize("line", ["save made;", "show --DOT=made;", "new made.c;"])
def test_a_reports_replay_line_writes_nothing(cset, line):
    shards_of(cset, "glock")
    for path in (cset.cwd / name for name in PARTS):
        path.write_text(path.read_text().replace('"use glock', f'"use seq; {line} use glock'))
    cset("merge", *PARTS, "--html", "merged.html")
    assert not list(cset.cwd.glob("made*"))
