"""`bench`: what it runs, what it checks and what it writes. No test judges a speed."""

import csv
import io
import json
import os
import signal
import subprocess
import time
from statistics import median
from xml.etree import ElementTree

import pytest

BRIEFLY = ["--seconds", "0.01", "--repeat", "1"]
SVG = "{http://www.w3.org/2000/svg}"


def results(cset, *arguments, status=0):
    return cset("bench", *arguments, "--json", "-", status=status).json["results"]


def words_of(svg):
    return [each.text for each in ElementTree.fromstring(svg).iter(f"{SVG}text")]


def variant(folder, root, parent, old, new, name="mine"):
    source = (root / "algos" / parent).read_text()
    assert old in source
    source = source.replace(old, new).replace(".name = ", f'.name = "{name}" "-" ')
    (folder / "mine.c").write_text(source)
    return "mine.c"


def test_reports_each_algorithm_at_each_number_of_threads(cset):
    arguments = ["lazy", "clht", "--threads", "2,1", "--range", "50", "--seconds", "0.01"]
    found = cset("bench", *arguments, "--json", "-").json
    rows = found["results"]
    assert [(row["algorithm"], row["threads"]) for row in rows] == [
        ("lazy", 1), ("clht", 1), ("lazy", 2), ("clht", 2)
    ]  # fmt: skip
    baselines = {row["algorithm"]: row["ops_per_second"] for row in found["baselines"]}
    assert list(baselines) == ["seq", "seq-hash"]
    for row in rows:
        assert len(row["runs"]) == 3 and row["contents_ok"] and row["reclaim"] == "epoch"
        assert row["ops_per_second"] == median(row["runs"]) > 0
        assert row["ops_per_second_min"] == min(row["runs"])
        ratio = row["ops_per_second"] / baselines[row["baseline"]]
        assert row["ratio_to_baseline"] == pytest.approx(ratio, rel=0.05)
    assert rows[0]["restarts_per_op"] == rows[0]["failed_cas_per_op"] == 0


def test_the_set_starts_and_stays_half_full(cset):
    (row,) = results(cset, "lazy", "--threads=1", "--update=0", "--sample=1", "--seconds=0.03")
    hits, misses = (row["latency"]["search"][outcome] for outcome in ("succeeded", "failed"))
    total = hits["samples"] + misses["samples"]
    assert abs(hits["samples"] - total / 2) <= 3 * total**0.5
    assert sum(count for _, _, count in hits["histogram"]) == hits["samples"]
    assert row["latency"]["insert"]["failed"]["samples"] == 0


def test_counts_restarts_and_failed_cases(cset, root, tmp_path):
    doomed = "CAS(w.prev->next, NULL, NULL) || !resume"
    old = "inserting ? try_insert(w, key)"
    mine = variant(tmp_path, root, "list/vbl.c", old, f"{doomed} ? RESTART : {old}")
    (row,) = results(cset, mine, "--threads=1", "--update=100", "--sample=1", *BRIEFLY)
    kinds = [row["latency"][op] for op in ("insert", "delete")]
    done, failed = (sum(kind[key]["samples"] for kind in kinds) for key in ("succeeded", "failed"))
    assert row["restarts_per_op"] == pytest.approx(done / (done + failed))
    assert row["failed_cas_per_op"] == pytest.approx(2 * row["restarts_per_op"])


def test_wrong_contents_fail_the_run(cset, root, tmp_path):
    old = "WRITE(w.prev->next, new_node(key, w.curr));"
    mine = variant(tmp_path, root, "list/lazy.c", old, "(void)key;")
    arguments = [mine, "--threads=1", "--update=100", "--range=2", "--seconds=0.05"]
    (row,) = results(cset, *arguments, status=1)
    assert not row["contents_ok"] and "do not match the successful updates" in row["failure"]


def test_a_crash_is_a_result_and_the_script_goes_on(cset, root, tmp_path):
    mine = variant(tmp_path, root, "list/lazy.c", "&& !READ(w.curr->marked);", "|| READ(READ("
                   "locate(set, CSET_PLUS_INFINITY).curr->next)->marked);")
    done = cset("-e", f"bench {mine} --threads 1 --range 1; use lazy 7; search 7", status=1)
    assert "FAILED: the run" in done.stdout and "true" in done.stdout


@pytest.mark.release_only
@pytest.mark.parametrize(
    "name, scheme",
    [("harris", "epoch"), ("michael", "hazard"), ("harris", "refcount"), ("valois", "refcount")],
)
def test_memory_is_flat_unless_nothing_is_freed(cset, name, scheme):
    arguments = ["--threads=1", "--range=8", "--update=100", "--sample=1", "--seconds=0.03"]
    for row in results(cset, name, "--reclaim", f"never,{scheme}", *arguments, "--repeat=1"):
        inserts = row["latency"]["insert"]["succeeded"]["samples"]
        if row["reclaim"] == "never":
            assert row["node_bytes"] >= 16 * inserts
        else:
            assert row["node_bytes"] < 8192


def test_says_when_threads_outnumber_cores(cset):
    cores = len(os.sched_getaffinity(0))
    crowded = cset("bench", "glock", "--threads", cores + 1, *BRIEFLY).stdout
    assert "outnumber cores" in crowded and f" {cores + 1}* " in crowded and "█" in crowded
    assert "outnumber" not in cset("bench", "glock", "--threads=1", *BRIEFLY).stdout


@pytest.mark.release_only
def test_says_when_other_work_takes_the_core(cset, tmp_path):
    one_core = ["taskset", "--cpu-list", str(min(os.sched_getaffinity(0)))]
    bench = "bench seq --seconds=0.1 --repeat=1 --json=out.json --svg=out.svg".split()
    with subprocess.Popen([*one_core, "sh", "-c", "while :; do :; done"]) as rival:
        try:
            said = subprocess.check_output([*one_core, cset.path, *bench], cwd=tmp_path, text=True)
        finally:
            rival.kill()
    assert "Other work" in said and "Other work" in (tmp_path / "out.svg").read_text()
    assert json.loads((tmp_path / "out.json").read_text())["disturbed"]


def test_csv_and_svg_agree_with_json_and_keep_names_as_text(cset, root, tmp_path):
    name = "=1+<b>&,"
    mine = variant(tmp_path, root, "list/lazy.c", "lazy", "lazy", name)
    rows = results(cset, mine, "--threads=1,2", *BRIEFLY, "--csv=out.csv", "--svg=out.svg")
    table = list(csv.DictReader(io.StringIO((tmp_path / "out.csv").read_text())))
    assert [line["algorithm"] for line in table] == [f"'{name}-lazy"] * 2
    assert [int(line["ops_per_second"]) for line in table] == [r["ops_per_second"] for r in rows]
    words = words_of((tmp_path / "out.svg").read_text())
    assert {f"{name}-lazy", "threads", "operations a second"} <= set(words)


@pytest.mark.release_only
@pytest.mark.parametrize(
    "preset, workloads, words",
    [
        ("sp-7.2", {(128, 20), (2048, 20)}, {"glock-version", "fine"}),
        ("harris-6", {(256, 100), (1, 100), (8192, 100)}, {"valois (refcount)"}),
        ("harris-7", {(256, 100)}, {"latency", "harris (never)"}),
        ("vbl", {(r, u) for r in (50, 200, 2000, 20000) for u in (0, 20, 100)}, {"vbl"}),
    ],
)
def test_presets(cset, tmp_path, preset, workloads, words):
    quickly = ["--threads=1", "--seconds=0.002", "--repeat=1"]
    rows = results(cset, "--preset", preset, *quickly, "--svg=out.svg")
    assert {(row["range"], row["update_percent"]) for row in rows} == workloads
    assert words <= set(words_of((tmp_path / "out.svg").read_text()))


def test_ctrl_c_reports_what_there_is(cset):
    script = "use lazy; search 1; bench --seconds 100"
    with subprocess.Popen([cset.path, "-e", script], env=cset.env, stdout=subprocess.PIPE) as run:
        run.stdout.readline()
        time.sleep(0.2)
        run.send_signal(signal.SIGINT)
        assert b"Interrupted" in run.stdout.read() and run.wait() == 3


@pytest.mark.parametrize(
    "arguments, message",
    [
        ("lasy", "did you mean 'lazy'"),
        ("lazy --threads 0", "--threads"),
        ("lazy --update 101", "--update"),
        ("lazy --seconds 0", "--seconds"),
        ("--preset haris-6", "did you mean 'harris-6'"),
        ("lazy --reclaim immediate", "never, epoch, hazard and refcount"),
        ("harris --reclaim hazard", "PROTECT"),
        ("lazy --reclaim refcount", "not built with reference counts"),
        ("read-last-safe", "not a set"),
        ("lazy --json - --csv -", "cannot both"),
        ("lazy --seconds 100 --svg nowhere/out.svg", "nowhere/out.svg"),
    ],
)
def test_refuses(cset, arguments, message):
    done = cset("bench", *arguments.split(), status=2)
    assert message in done.stderr and done.stdout == ""
