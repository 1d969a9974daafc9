"""A leak in an object that has no contents to read."""

from pathlib import Path

import pytest

RETIRING = Path(__file__).parents[1] / "algos" / "test-retiring.c"


@pytest.mark.parametrize("how", [[], ["--random=3"]])
def test_verify_finds_it(cset, how):
    verify = ["verify", str(RETIRING), "--reclaim=epoch", "--jobs=1", *how, "--thread"]
    assert "is leaked" in cset(*verify, "lose", status=1).stdout
    assert "is leaked" not in cset(*verify, "replace").stdout


def test_contents_shows_it(cset):
    script = f"use {RETIRING} --reclaim epoch; thread A: %s; play A*; contents"
    assert "is leaked" in cset("-e", script % "lose", status=1).stdout
    assert "has no contents" in cset("-e", script % "replace", status=2).stderr
