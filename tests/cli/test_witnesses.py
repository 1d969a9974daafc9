"""What `verify` prints first, and what a witness shows and leaves out."""

import pytest
from test_soundness import set_of

ALONE = ("--initial", 1, "--thread", "search 1", "--check", "linearizability")


@pytest.fixture
def verify(cset, tmp_path):
    def run(source, *options, status=1):
        (tmp_path / "mine.c").write_text(source)
        return cset("verify", "mine.c", *options, status=status)

    return run


def marked(output):
    return [" ".join(line.split()) for line in output.splitlines() if "▶" in line]


@pytest.mark.parametrize(
    ("add", "has", "row"),
    [
        ("LOCK(s->l)", "LOCK(s->l)", "lock root.l (waits)"),
        ("", "UNLOCK(s->l)", "unlock root.l (faults)"),
        ("", "flags *t = READ(s->other); (void)READ(t->other)", "read null (faults)"),
        ("", "ASSERT(!k)", "(crashes)"),
    ],
)
def test_the_access_that_faults_or_waits_has_the_marker(verify, add, has, row):
    source = set_of(["cset_lock l", "SHARED(void *) other"], add=add, has=has)
    assert marked(verify(source, *ALONE).stdout) == [f"▶ {row} mine.c:7"]
    findings = verify(source, *ALONE, "--json", "-").json["algorithms"][0]["properties"]
    (told,) = [found["witness"] for found in findings.values() if "witness" in found]
    assert [line["text"] for line in told["pending"]] == [row]
    assert told["event"] == told["nearby"][-1]["index"]


def test_a_wrong_result_keeps_the_marker(verify):
    (row,) = marked(verify(set_of(["cset_lock l"], has="if (k) return false"), *ALONE).stdout)
    assert row.endswith("contents {}")


@pytest.mark.release_only
@pytest.mark.parametrize("spin", ["while (READ(s->busy)) {}", "while (FETCH_ADD(s->busy, 1)) {}"])
def test_a_spin_is_shown_from_its_start(verify, spin):
    source = set_of(["SHARED(long) busy"], add="WRITE(s->busy, 1)", has=spin)
    output = verify(source, *ALONE).stdout
    assert "invoke search 1" in output and "⋮" in output and output.count("root.busy") < 8
    assert "(for ever)" in marked(output)[0]


def test_a_marked_null_is_no_number(verify):
    has = "WRITE(s->other, TAGGED((void *)0, 1U)); WRITE(s->n, 1); ASSERT(!k)"
    output = verify(set_of(["SHARED(void *) other", "SHARED(int) n"], has=has), *ALONE).stdout
    assert "write root.other ⇒ null✗" in output and "write root.n ⇒ 1" in output


def test_the_steps_of_a_scheme_are_folded_but_for_its_frees(verify):
    has = "RETIRE(NEW(flags)); ASSERT(!FETCH_ADD(s->n, 1))"
    source = set_of(["SHARED(void *) other", "SHARED(int) n"], has=has)
    output = verify(source, "--thread", "search 1, search 1", "--reclaim", "epoch").stdout
    assert "steps of reclamation)" in output and ".clock" not in output and "⋮" not in output
    assert "free #" in output


def test_the_verdict_leads_and_one_blocked_lock_is_told_once(cset):
    output = cset("verify", "lazy", "--ops", 1, "--keys", 1).stdout
    assert output.startswith("lazy is memory-safe, linearizable")
    assert output.count("waits for") == 1 and output.count("as obstruction-freedom") == 4
