"""Data races that strides could step over, and --without. tests/unit/ has the rest."""

from pathlib import Path

import pytest

LIST = """
#include <stdatomic.h>
static atomic_int present[8];
static int last;
int insert(long key) { %s; return !atomic_exchange(&present[key & 7], 1); }
int delete(long key) { return atomic_exchange(&present[key & 7], 0); }
int search(long key) { int found = atomic_load(&present[key & 7]); %s; return found; }
"""


@pytest.mark.parametrize(
    "store, load, verdict",
    [
        ("last = 1", "found += last > 1", "violated"),
        ("last = 0", "found += last", "violated"),  # a store that changes nothing
        ("(void)last", "found += last", "held"),
    ],
)
def test_a_race_in_the_middle_of_deferred_moves(cset, tmp_path, store, load, verdict):
    (tmp_path / "mine.c").write_text(LIST % (store, load))
    threads = ["--thread", "insert 1", "--thread", "search 2"]
    done = cset("verify", "mine.c", *threads, "--check=data-race-freedom", "--json=-", status=None)
    assert done.json["algorithms"][0]["properties"]["data-race-freedom"]["verdict"] == verdict


def test_a_reduction_can_be_turned_off(cset):
    def search(*flags):
        command = ["verify", "harris", "--reclaim=epoch", "--ops=1", "--keys=1", "--json=-"]
        row = cset(*command, "--check=linearizability", *flags).json["algorithms"][0]
        return row["exploration"]["states"], row["properties"]["memory-safety"].get("note", "")

    (reduced, note), (unreduced, no_note) = search(), search("--without=contract,strides")
    assert reduced < unreduced and "promises" in note and not no_note


@pytest.mark.parametrize(
    "flags, words",
    [(["--without=luck"], "'luck' is no reduction"), (["--without=all", "--random=5"], "nothing")],
)
def test_without_is_refused_where_it_means_nothing(cset, flags, words):
    assert words in cset("verify", "lazy", *flags, status=2).stderr


def test_a_lock_that_is_taken_just_before_a_fault_is_waited_for(cset, tmp_path):
    source = (Path(__file__).parents[2] / "algos/hash/clht.c").read_text()
    rescan = "i < SLOTS; i++) {\n            cset_key seen"
    (tmp_path / "mine.c").write_text(source.replace(rescan, rescan.replace("<", "<=")))
    done = cset("verify", "mine.c", "--ops=1", "--keys=1", "--json=-", status=1)
    found = done.json["algorithms"][0]["properties"]
    assert {found[name]["verdict"] for name in ("memory-safety", "lock-freedom")} == {"violated"}
