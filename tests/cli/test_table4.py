"""`compare --all` and `--table4`, and what docs/table4.md and `explain table4` say of them."""

import csv
import json
import re

import pytest

SP = [f"SP{number}" for number in range(1, 11)]
# The report's rows in its order, with how many properties it says each keeps.
TOTALS = {
    "pugh": 7,
    "pugh-skiplist": 7,
    "valois": 8,
    "harris": 8,
    "michael": 8,
    "java-hash": 7,
    "fraser-skiplist": 7,
    "cow-list": 4,
    "cow-hash": 6,
    "lazy": 9,
    "tbb-hash": 4,
    "herlihy-skiplist": 10,
    "bronson-bst": 6,
    "ellen-bst": 8,
    "howley-bst": 4,
    "drachsler-bst": 7,
    "natarajan-bst": 10,
    "versioned": 10,
    "clht": 9,
    "bst-tk": 10,
    "optik-global": 8,
    "optik": 10,
    "optik-hash": 10,
    "optik-skiplist": 10,
}


def violations(row):
    return [key for key in SP if row["properties"][key]["verdict"] == "violated"]


@pytest.fixture(scope="module")
def page(root):
    return (root / "docs/table4.md").read_text()


@pytest.fixture(scope="module")
def table(program):
    """The text, the rows of the JSON by name, and the rows of the CSV."""
    cset = program("cset")
    shown = cset("compare", "--table4", "--json", "t.json", "--csv", "t.csv", timeout=600).stdout
    rows = json.loads((cset.cwd / "t.json").read_text())["algorithms"]
    with open(cset.cwd / "t.csv", newline="", encoding="utf-8") as file:
        return shown, {row["name"]: row for row in rows}, list(csv.DictReader(file))


@pytest.mark.release_only
def test_the_rows_and_totals_are_the_reports(table):
    _, rows, cells = table
    expected = list(TOTALS.items())
    assert [(name, row["table4"]["total"]) for name, row in rows.items()] == expected
    assert [(row["algorithm"], int(row["held in the report"])) for row in cells] == expected
    assert rows["pugh"]["table4"]["inferred"] == ["SP3"]


@pytest.mark.release_only
def test_every_verdict_rests_on_a_whole_search(table):
    for name, row in table[1].items():
        assert row["exploration"]["complete"], name
        for key, finding in row["properties"].items():
            assert finding["verdict"] in (("held", "violated") if key in SP else ("held",)), name


@pytest.mark.release_only
def test_the_page_has_the_table_and_every_disagreement(table, page):
    shown, rows, _ = table
    assert re.search(r"```text\n(.*?)```", page, re.DOTALL)[1] in shown
    found = {(name, key) for name, row in rows.items() for key in row["table4"]["differs"]}
    disagreements = page.partition("## Where we disagree")[2]
    assert found == set(re.findall(r"^\| `(\S+)` \| (SP\d+) \|", disagreements, re.MULTILINE))


@pytest.mark.release_only
def test_every_witness_replays(cset, table):
    for name, row in table[1].items():
        for key in violations(row):
            witness = row["properties"][key]["witness"]
            [again] = cset("-e", witness["replay"] + " --json -").json["algorithms"]
            assert again["properties"][key]["witness"]["text"] == witness["text"], (name, key)


@pytest.mark.release_only
def test_all_leaves_nothing_untested(cset):
    listed = cset("algorithms", "--json", "-").json["algorithms"]
    sets = {each["name"]: each["correct"] for each in listed if each["structure"] != "object"}
    rows = cset("compare", "--all", "--json", "-", timeout=600).json["algorithms"]
    assert {row["name"] for row in rows} == set(sets)
    for row in rows:
        verdicts = {key: finding["verdict"] for key, finding in row["properties"].items()}
        # C11 gives a run no meaning after a memory fault.
        undefined = row.get("memory_model") == "c11" and verdicts["memory-safety"] == "violated"
        answered = {verdicts[key] for key in (SP if undefined else verdicts)}
        assert answered <= {"held", "violated"}, row["name"]
        safe = all(verdict == "held" for key, verdict in verdicts.items() if key not in SP)
        assert safe == sets[row["name"]], row["name"]


def test_the_topics_commands_show_what_it_says(cset, tmp_path):
    found = {}
    for section in cset("explain", "table4", "--json", "-").json["sections"]:
        for command in section["commands"]:
            cset("-e", f"{command} --json report.json")
            [row] = json.loads((tmp_path / "report.json").read_text())["algorithms"]
            found[row["name"]] = violations(row)
    assert found == {
        "cow-hash": ["SP2", "SP3", "SP4", "SP5", "SP6"],
        "tbb-hash": ["SP2", "SP5"],
        "tbb-hash-counted": ["SP2", "SP5", "SP8", "SP9"],
        "clht": [],
    }


def test_a_parse_with_both_scans_of_clht_breaks_more_than_sp3(cset, cset_audit, tmp_path):
    cset("-e", "use clht 2 4 6 8; insert 10; save run.json")
    trace = json.loads((tmp_path / "run.json").read_text())
    events = trace["events"]
    kinds = [each["ev"] for each in events]
    marks = kinds.index("end-parse")
    store = kinds.index("write", marks)
    for _ in ("end-parse", "begin-modify"):
        events.insert(store - 1, events.pop(marks))
    (tmp_path / "moved.json").write_text(json.dumps(trace))
    [row] = cset_audit("moved.json", "--json", "-").json["algorithms"]
    assert violations(row) == ["SP2", "SP3", "SP5"]
