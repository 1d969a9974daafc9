"""The faults that `./dev mutants` makes, and the fate that it gives them."""

import subprocess
import sys

import pytest

from mutations import OPERATORS, mutants_of


def test_every_operator_applies_and_changes_the_code(root):
    used = set()
    for path in (root / "algos").glob("*/*.c"):
        source = path.read_text()
        for mutant in mutants_of(source):
            used.add(mutant.operator)
            assert mutant.text.count("\n") == source.count("\n")
            before, after = mutant.change.split(" ⇒ ")
            assert before != after and before in source.split("\n")[mutant.line - 1]
    assert used == set(OPERATORS)


@pytest.mark.release_only
def test_results_are_counted_and_kept(root, build, tmp_path):
    command = [sys.executable, "tools/mutants.py", "hand-over-hand", "--count", "1"]
    command += ["--survivors", "0", "--cset", build / "bin/cset", "--cache", tmp_path]
    first, again = (subprocess.check_output(command, cwd=root, text=True) for _ in range(2))
    assert "| all | 1 | 1 |" in first and "Caught by the search" in first
    assert first == again  # with the same CPU time, which only the cache can give
