"""`audit` in a session: what the report shows, and the exit status."""

import re

HELPING = "use harris 10 20 30; thread A: delete 20; thread B: search 30; until A cas; finish B"
LOST_INSERT = "use seq; thread A: insert 1; thread B: insert 2; play 3A 3B A* B*; contents"


def row(output, name):
    return next(line for line in output.splitlines() if line.startswith(f"  {name} "))


def test_a_violation_has_a_sentence_a_source_line_and_its_events(cset):
    output = cset("-e", f"{HELPING}; audit").stdout
    assert re.search(r"VIOLATED +B's search 30 .*\(harris.c:\d+, event 37\)$", row(output, "SP1"))
    witness = output[output.index("SP1 (read-only search) is violated at event 37\n"):]
    assert "CAS(w.prev->next, after_prev, w.curr)" in witness
    assert re.search(r"▶ 37 +cas 10.next 20 ⇒ 30 ok", witness)


def test_an_untested_property_says_what_would_test_it(cset):
    output = cset("-e", f"{HELPING}; audit").stdout
    assert row(output, "SP6").endswith("untested  needs an update that fails while running alone")


def test_json_takes_the_place_of_all_text(cset):
    found = cset("-e", f"{HELPING}; audit --json -").json["algorithms"][0]["properties"]
    assert found["SP1"]["witness"]["event"] == 37
    assert found["SP2"] == {"verdict": "held", "cases": 2}


def test_a_history_that_is_not_linearizable_fails_the_script_at_its_end(cset):
    output = cset("-e", f"{LOST_INSERT}; audit; contents", status=1).stdout
    assert "VIOLATED" in row(output, "linearizability")
    assert output.endswith("{2}\n")


def test_require_fails_on_violated_and_on_untested(cset):
    cset("-e", f"{HELPING}; audit --require SP2,SP3")
    assert "SP1 is violated" in cset("-e", f"{HELPING}; audit --require sp1", status=1).stderr
    assert "SP6 is untested" in cset("-e", f"{HELPING}; audit --require SP6", status=1).stderr
    assert "cset verify" in cset("-e", "use lazy; audit --require lock-freedom", status=1).stderr
