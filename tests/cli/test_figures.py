"""The papers' example executions in examples/figures come out as the papers have them. Harris's
are in test_harris.py."""

import re

import pytest


@pytest.fixture
def figure(cset, root):
    def play(name, status=0):
        script = root / f"examples/figures/{name}.cset"
        return cset(script, status=status, env={"COLUMNS": "200"}).stdout

    return play


def violated(out):
    return re.findall(r"^  (\S+) +VIOLATED", out, re.MULTILINE)


def held(out):
    return re.findall(r"^  (\S+) +held", out, re.MULTILINE)


def test_optimal_concurrency_fig_1(figure):
    out = figure("optimal-concurrency-fig1")
    assert held(out) == ["ls-linearizability"]
    assert violated(out) == ["strict-serializability", "safe-strict-serializability"]
    assert "is correct: locally serializable, linearizable, not strictly serializable" in out
    assert "hoh-find accepts it" in out
    assert "tm-list rejects it at step 18: A has to restart after it reads 4.stamp" in out


def test_optimal_concurrency_fig_3(figure):
    harmless, harmful = figure("optimal-concurrency-fig3").split("From {3}")
    assert "is correct: locally serializable, linearizable, strictly serializable" in harmless
    assert "tm-list accepts it" in harmless
    assert "is incorrect" in harmful and "It leaves {2, 3}" in harmful
    assert "tm-list rejects it at step 7: B has to restart" in harmful
    for out in harmless, harmful:
        assert "hoh-find rejects it at step 2: B needs the lock on head, which A holds" in out


def test_vbl_fig_2(figure):
    by_hand, drawn = figure("vbl-fig2").split("From {1}")
    assert re.search(r"A .*1\.lock.*\bB\b", by_hand)
    assert "is correct" in drawn
    assert "lazy-textbook rejects it at step 6: A needs the lock on 1, which B holds" in drawn
    assert "lazy accepts it" in drawn and "vbl accepts it" in drawn


def test_vbl_fig_3(figure):
    out = figure("vbl-fig3")
    assert "of seq-marking is correct" in out
    assert "michael rejects it at step 16: B's CAS on 1.next fails" in out


def test_remove_and_reinsert(figure):
    by_hand, drawn = figure("vbl-remove-reinsert").split("From {1, 2, 3}")
    assert "restart" not in by_hand and "A  return  true" in by_hand
    assert held(by_hand) == ["linearizability"]
    assert "is correct" in drawn and "vbl accepts it" in drawn
    assert "optik rejects it at step 13: A has to restart" in drawn and "lazy rejects" in drawn


def test_vbl_is_not_optimal(figure):
    out = figure("vbl-not-optimal")
    assert "is correct" in out
    assert "vbl rejects it at step 11: A has to restart after it reads head.next → 3′" in out


def test_algorithm_4(figure):
    out = figure("base-points-algorithm4")
    steps = re.findall(r"^  (A)  write|^  (B)  read", out, re.MULTILINE)
    assert "".join(map("".join, steps)) == "BAAB" "BABA" "ABAB" "ABBA"
    assert re.findall(r"B  return  (\d+)", out) == ["7"] * 4
    assert len(held(out)) == 4 * 9


def test_algorithm_5(figure):
    out = figure("base-points-algorithm5", status=1)
    assert "B  return  99" in out and held(out) == ["base-conditions"]
    words = " ".join(out.split())
    assert re.search(r"no base point\. Run alone .* returns 7; .* returns 80", words)


def test_fig_6(figure):
    out = figure("base-points-fig6", status=1)
    assert {"regularity-base-points", "regularity"} <= set(held(out))
    weaker = ["linearizability-base-points", "sequential-consistency", "svmp"]
    assert violated(out) == ["linearizability", *weaker]


def test_fig_7(figure):
    out = figure("base-points-fig7", status=1)
    assert "A  return  1\n" in out and held(out) == ["validity", "svmp"]
    assert "regularity" in violated(out)
