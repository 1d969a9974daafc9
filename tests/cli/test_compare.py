"""`cset compare`: its verdicts on the fifteen lists, its witnesses and its flags."""

import csv

import pytest

SP = [f"SP{number}" for number in range(1, 11)]
VIOLATES = {
    "seq": [],
    "glock": [1, 2, 3, 5, 6, 9],
    "glock-free-search": [2, 3, 5, 6, 9],
    "glock-version": [7, 9],
    "fine": [],
    "lazy": [6],
    "lazy-textbook": [6, 8, 9],
    "lazy-sp": [],
    "harris": [1, 3],
    "harris-sp": [],
    "michael": [1, 3],
    "vbl": [],
    "pugh": [3, 6, 8],
    "hand-over-hand": [1, 2, 3, 5, 6, 9],
    "optimistic": [1, 2, 3, 6, 8, 9],
}


def by_name(result):
    return {row["name"]: row for row in result.json["algorithms"]}


@pytest.fixture(scope="module")
def matrix(program):
    return by_name(program("cset")("compare", "--json", "-"))


@pytest.mark.release_only
def test_takes_the_fifteen_lists_by_default(matrix):
    assert set(matrix) == set(VIOLATES)


@pytest.mark.parametrize("name", VIOLATES)
@pytest.mark.release_only
def test_verdicts(matrix, name):
    found = {key: matrix[name]["properties"][key]["verdict"] for key in SP + ["linearizability"]}
    broken = [f"SP{number}" for number in VIOLATES[name]] + ["linearizability"] * (name == "seq")
    assert found == {key: "violated" if key in broken else "held" for key in found}


@pytest.mark.parametrize(
    "name, key",
    [("michael", "SP1"), ("pugh", "SP3"), ("glock-version", "SP7"), ("seq", "linearizability")],
)
@pytest.mark.release_only
def test_a_witness_replays(cset, matrix, name, key):
    witness = matrix[name]["properties"][key]["witness"]
    again = cset("-e", witness["replay"] + " --json -", status=int(name == "seq"))
    replayed = by_name(again)[name]["properties"][key]["witness"]
    assert (replayed["event"], replayed["text"]) == (witness["event"], witness["text"])


def test_the_report_does_not_depend_on_jobs(cset):
    command = ["compare", "harris", "seq", "--runs", 60, "--json", "-", "--jobs"]
    assert cset(*command, 1).stdout == cset(*command, 3).stdout


def test_the_seed_changes_the_runs(cset):
    command = ["compare", "lazy", "--runs", 8, "--json", "-", "--seed"]
    assert cset(*command, 1).stdout != cset(*command, 100).stdout


def test_the_text_has_the_claim_and_the_coverage(cset):
    shown = cset("compare", "harris", "--runs", 8).stdout
    assert "the report says" in shown
    assert any(line.split()[:1] == ["harris"] and "1 3" in line for line in shown.splitlines())
    assert "8 random runs" in shown


def test_witnesses_are_shown_on_request(cset):
    assert "use lazy" not in cset("compare", "lazy", "--runs", 4).stdout
    assert "use lazy" in cset("compare", "lazy", "--runs", 4, "--witnesses").stdout


def test_require(cset):
    cset("compare", "lazy-sp", "--runs", 4, "--require", "SP6")
    assert "SP6" in cset("compare", "lazy", "--runs", 4, "--require", "SP6", status=1).stderr


def test_a_name_given_twice_has_one_row(cset):
    result = cset("compare", "lazy", "LAZY", "--runs", 1, "--json", "-")
    assert [row["name"] for row in result.json["algorithms"]] == ["lazy"]


@pytest.mark.parametrize(
    "words, cause",
    [
        (["lasy"], "'lazy'"),
        (["--runs", 0], "--runs"),
        (["--require", "SP11"], "SP11"),
        (["--all", "--table4"], "--all"),
        (["--table4", "vbl"], "vbl has no row"),
        (["--csv", "-", "--json", "-"], "cannot both write"),
        (["lazy", "--runs", 1, "--markdown", "-", "--csv", "no/m.csv"], "no/m.csv"),
    ],
)
def test_bad_input(cset, words, cause):
    result = cset("compare", *words, status=2)
    assert cause in result.stderr and result.stdout == ""


def test_csv_has_the_verdicts_of_the_json(cset, tmp_path):
    result = cset("compare", "lazy", "seq", "--runs", 8, "--csv", "m.csv", "--json", "-")
    with open(tmp_path / "m.csv", newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert [row["algorithm"] for row in rows] == ["lazy", "seq"]
    for row in rows:
        reported = by_name(result)[row["algorithm"]]
        for key, finding in reported["properties"].items():
            assert row[key] == finding["verdict"]
        assert row["covers"] == reported["coverage"]
    assert [row["the report says"] for row in rows] == ["6", ""]


def test_markdown_on_standard_output_is_the_table_alone(cset):
    lines = cset("compare", "lazy", "--runs", 8, "--markdown", "-").stdout.splitlines()
    headings, rule, row = ([cell.strip() for cell in line.split("|")[1:-1]] for line in lines[:3])
    assert set(rule) == {"---"} and len(rule) == len(headings)
    cells = dict(zip(headings, row, strict=True))
    assert (cells["algorithm"], cells["SP5"], cells["SP6"]) == ("lazy", "✓", "✗")
