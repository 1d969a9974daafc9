"""`model`: counts that can be worked out by hand, and what the properties cost."""

import pytest


def model(cset, *arguments, status=0):
    found = cset("model", "--range=16", "--ops=300", *arguments, "--json=-", status=status).json
    return {(row["algorithm"], row["threads"]): row for row in found["results"]}, found


def test_one_thread_transfers_nothing_and_never_waits(cset):
    rows, _ = model(cset, "glock", "harris", "cow-list", "--threads=1", "--update=100")
    assert len(rows) == 3
    assert all(row["transfers_per_op"] == row["lock_waits_per_op"] == 0 for row in rows.values())


def test_readers_share_lines_unless_they_lock(cset):
    rows, _ = model(cset, "glock", "lazy", "--threads=1,8", "--update=0")
    assert rows["glock", 8]["transfers_per_op"] == pytest.approx(1, abs=0.01)
    assert rows["glock", 8]["lock_waits_per_op"] == pytest.approx(1, abs=0.01)
    assert rows["lazy", 8]["transfers_per_op"] == 0
    speed = {threads: rows["lazy", threads]["modelled_ops_per_second"] for threads in (1, 8)}
    assert speed[8] == pytest.approx(8 * speed[1], rel=0.1)


def test_locking_for_a_doomed_update_costs_transfers(cset):
    rows, _ = model(cset, "lazy", "lazy-sp", "--threads=8", "--update=100")
    assert rows["lazy", 8]["transfers_per_op"] > 1.2 * rows["lazy-sp", 8]["transfers_per_op"]


def test_the_ranking_follows_the_results(cset):
    rows, found = model(cset, "--threads=2,16")
    reported = ["glock", "glock-free-search", "glock-version", "lazy", "fine"]
    assert [ranking["threads"] for ranking in found["rankings"]] == [2, 16]
    for ranking in found["rankings"]:
        threads = ranking["threads"]
        speeds = {name: rows[name, threads]["modelled_ops_per_second"] for name in reported}
        assert ranking["slowest_first"] == sorted(reported, key=speeds.get)
        assert ranking["as_reported"] == (ranking["slowest_first"] == reported)


def test_it_is_labelled_a_model_and_reaches_128_threads(cset, tmp_path):
    done = cset("model", "fine", "--range=4", "--ops=200", "--threads=128", "--svg=out.svg")
    assert "not a measurement" in done.stdout and " 128 " in done.stdout
    assert "not a measurement" in (tmp_path / "out.svg").read_text()
    assert "--threads" in cset("model", "--threads=129", status=2).stderr


def test_a_deadlock_gives_no_answer(cset):
    _, found = model(cset, "lazy-lock-order", "--threads=16", "--update=100", status=3)
    assert "deadlock" in found["failures"][0]["failure"]
