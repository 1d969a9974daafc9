"""Advice on memory orders, and verify --weaken. Each claim is checked by editing the source."""

import shutil
from pathlib import Path

import pytest

needs_clang = pytest.mark.skipif(not shutil.which("clang"), reason="plain C needs clang")

OBJECTS = Path(__file__).resolve().parents[1] / "objects"

# A counter behind a spin lock. A relaxed fence is none.
GUARDED = """// cset: spec counter
#include <stdatomic.h>
static atomic_int guard;
static long count;
long cset_increment(void) {{
    int free = 0;
    while (!atomic_compare_exchange_strong_explicit(&guard, &free, 1, {take}, memory_order_relaxed))
        free = 0;
    atomic_thread_fence({fence});
    long before = count++;
    atomic_store_explicit(&guard, 0, {give});
    return before;
}}
long cset_get(void) {{ return count; }}
"""
INCREMENTS = ["--thread", "increment", "--thread", "increment"]


def verified(cset, *arguments, status):
    done = cset("verify", *arguments, "--jobs", 1, "--json", "-", status=status)
    return done.json["algorithms"][0]


def guarded(tmp_path, take, fence, give):
    orders = {"take": take, "fence": fence, "give": give}
    code = GUARDED.format(**{name: f"memory_order_{order}" for name, order in orders.items()})
    (tmp_path / "guarded.c").write_text(code)
    return ["guarded.c", *INCREMENTS]


def changes(listed):
    return [(each["at"].split(":")[1], each["access"], each["from"], each["to"]) for each in listed]


@needs_clang
@pytest.mark.release_only
def test_advice_mends_a_race_and_each_half_of_it_does_not(cset, tmp_path):
    advice = verified(cset, *guarded(tmp_path, "relaxed", "relaxed", "relaxed"), status=1)["advice"]
    assert changes(advice["strengthen"]) == [
        ("7", "cas", "relaxed", "acquire"),
        ("11", "store", "relaxed", "release"),
    ]
    assert advice["strengthen"][0]["failure_to"] == "relaxed"
    assert advice["smallest"] and advice["confirmed"]
    mended = verified(cset, *guarded(tmp_path, "acquire", "relaxed", "release"), status=0)
    assert "advice" not in mended
    half = verified(cset, *guarded(tmp_path, "acquire", "relaxed", "relaxed"), status=1)["advice"]
    assert changes(half["strengthen"]) == [("11", "store", "relaxed", "release")]


@needs_clang
@pytest.mark.release_only
def test_a_plain_flag_must_become_atomic(cset, tmp_path):
    (tmp_path / "flag.c").write_text(
        """static long data, flag;
        void cset_send(void) {
            data = 1;
            flag = 1;
        }
        long cset_receive(void) {
            if (!flag)
                return -1;
            return data;
        }"""
    )
    shown = cset("verify", "flag.c", "--outcomes", "--memory-model", "c11", status=1).stdout
    assert "flag.c:4  store: plain → atomic, release\n            flag = 1;" in shown
    assert "flag.c:7  load: plain → atomic, acquire" in shown and "strengthen 2 accesses" in shown
    assert "promises nothing after a data race" in shown


@needs_clang
@pytest.mark.release_only
def test_petersons_lock_needs_one_fence_on_x86_and_more_in_c11(cset, tmp_path):
    lock = OBJECTS / "peterson-release-acquire.c"
    lines = lock.read_text().splitlines(keepends=True)
    for model, count in ("tso", 1), ("c11", 3):
        flags = ["--ops", 1, "--check", "mutual-exclusion", "--memory-model", model]
        advice = verified(cset, lock, *flags, status=1)["advice"]
        assert len(advice["strengthen"]) == count and advice["smallest"] and advice["confirmed"]
        mended = list(lines)
        for line, _, written, instead in changes(advice["strengthen"]):
            at = int(line) - 1
            mended[at] = mended[at].replace(f"order_{written}", f"order_{instead}")
        (tmp_path / "mended.c").write_text("".join(mended))
        verified(cset, "mended.c", *flags, status=0)


def test_no_order_mends_what_fails_under_sc(cset):
    broken = ["counter-lost-update", *INCREMENTS]
    advice = verified(cset, *broken, "--memory-model", "c11", status=1)["advice"]
    assert advice["strengthen"] == [] and advice["note"] == "it fails under sc too"
    assert not advice["confirmed"] and not advice["smallest"]
    assert "advice" not in verified(cset, *broken, status=1)


@needs_clang
@pytest.mark.release_only
def test_random_runs_confirm_no_advice(cset, tmp_path):
    scene = guarded(tmp_path, "acquire", "relaxed", "relaxed")
    advice = verified(cset, *scene, "--random", 50, status=1)["advice"]
    assert len(advice["strengthen"]) == 1 and not advice["confirmed"]


@needs_clang
@pytest.mark.release_only
def test_orders_that_can_each_be_weakened_need_not_be_so_together(cset, tmp_path):
    scene = guarded(tmp_path, "acquire", "acquire", "seq_cst")
    found = verified(cset, *scene, "--weaken", status=0)["weaken"]
    assert found["complete"] and changes(found["weaker"]) == [
        ("7", "cas", "acquire", "relaxed"),
        ("9", "fence", "acquire", "relaxed"),
        ("11", "store", "seq_cst", "release"),
    ]
    both = verified(cset, *guarded(tmp_path, "relaxed", "relaxed", "release"), "--weaken", status=1)
    assert both["weaken"] == {"complete": False, "note": "it fails as it is written"}


def test_weaken_finds_the_orders_of_the_release_acquire_stack(cset):
    shown = cset("verify", "treiber", "--ops", 2, "--weaken", "--jobs", 1).stdout
    assert "can be weakened under c11" in shown and "Each was tried alone" in shown
    assert "linked.h:14   CAS: seq_cst → release (relaxed on failure)" in shown
    assert "->key" not in shown  # a FIXED field has no order
    found = verified(cset, "treiber-ra", "--ops", 2, "--weaken", status=0)["weaken"]
    assert found == {"complete": True, "weaker": [], "undecided": [], "needed": 2}


def test_weaken_gives_no_answer_when_time_runs_out(cset):
    found = verified(cset, "harris", "--threads", 5, "--weaken", "--time", "0.1", status=3)
    assert found["weaken"] == {"complete": False, "note": "it ran out of time"}


@pytest.mark.parametrize("flags", ["--memory-model sc", "--random 5", "--check SP1", "--shard 1/2"])
def test_what_weaken_refuses(cset, flags):
    assert "--weaken" in cset("verify", "lazy", "--weaken", *flags.split(), status=2).stderr


def test_weaken_leaves_a_lock_its_release_and_acquire(cset):
    found = verified(cset, "ticket", "--ops", 1, "--weaken", status=0)["weaken"]
    assert {"acquire", "release"} <= {change["to"] for change in found["weaker"]}
