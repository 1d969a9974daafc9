"""`explain`, `source` and `algorithms`, and the claims that the topics make."""

import re
from pathlib import Path

import pytest

TOPICS = Path(__file__).resolve().parents[2] / "cli/assets/explain"
PROPERTIES = [f"SP{number}" for number in range(1, 11)] + ["linearizability"]


def sections(cset, topic):
    return cset("explain", topic, "--json", "-").json["sections"]


@pytest.mark.parametrize("name", PROPERTIES)
def test_the_commands_show_what_the_topic_claims(cset, name):
    _, kept, broken, reason, rule, *_ = sections(cset, name)
    assert (reason["heading"], rule["heading"]) == ("Why it matters", "The exact rule")
    for section, opening, verdict in (kept, "Kept", "held"), (broken, "Broken", "violated"):
        algorithm = re.fullmatch(rf"{opening} by (\S+)", section["heading"])[1]
        [command] = section["commands"]
        assert command.startswith(f"use {algorithm} ")
        [judged] = cset("-e", f"{command} --json -", status=None).json["algorithms"]
        assert judged["properties"][name]["verdict"] == verdict


@pytest.mark.release_only
@pytest.mark.parametrize("name", ["data-race-freedom", "leak-freedom"])
def test_the_commands_of_plain_cs_topics(cset, root, build, name):
    if not (build / "bin/cset-llvm").exists():
        pytest.skip("built without LLVM")
    _, kept, broken, *_ = sections(cset, name)
    for section, verdict in (kept, "held"), (broken, "violated"):
        [command] = section["commands"]
        [judged] = cset("-e", f"{command} --json -", cwd=root, status=None).json["algorithms"]
        assert judged["properties"][name]["verdict"] == verdict


def test_every_topic_opens_with_its_plain_claim():
    for path in TOPICS.glob("*.md"):
        assert path.read_text().splitlines()[2] == "## In short", path.name


def test_every_file_is_a_topic_with_a_title(cset):
    topics = cset("explain", "--json", "-").json["topics"]
    assert {each["topic"] for each in topics} == {path.stem for path in TOPICS.glob("*.md")}
    assert [each["topic"] for each in topics[:11]] == PROPERTIES
    assert all(each["title"] for each in topics)


@pytest.mark.parametrize("word", ["SP6", "sp6", "6"])
def test_a_topic_as_text(cset, word):
    lines = cset("explain", word, env={"COLUMNS": "60"}).stdout.splitlines()
    assert lines[0] == "SP6: read-only failure"
    assert "  Try: use lazy 10 20; insert 20; audit" in lines
    assert max(map(len, lines)) <= 60


def test_a_mistyped_topic(cset):
    assert "did you mean 'linearizability'?" in cset("explain", "linearisability", status=2).stderr


def test_source_is_the_file(cset, root):
    shown = cset("source", "lazy-sp", "--json", "-").json
    assert shown["source"] == (root / "algos/list/lazy-sp.c").read_text()
    assert shown["family"] == ["algos/list/lazy.c", "algos/list/sorted.h"]


def test_source_points_at_each_threads_line(cset):
    out = cset("-e", "use lazy 1; thread A: delete 1; until A write; source").stdout
    [line] = [line for line in out.splitlines() if line.endswith("◀ A")]
    assert "READ(w.curr->next)" in line


def test_source_around_a_position(cset):
    out = cset("source", "lazy.c:30").stdout
    assert re.findall(r"^ *(\d+)", out, re.MULTILINE) == [str(line) for line in range(22, 39)]
    assert "  30▶ " in out
    assert "has no line 9999" in cset("source", "lazy.c:9999", status=2).stderr


def test_source_of_a_users_file_stays_text(cset, tmp_path):
    (tmp_path / "mine.c").write_text("\tnot C \x1b[2J\r\n")
    assert "   1          not C \\x1b[2J\n" in cset("source", "mine.c").stdout


def test_source_of_nothing(cset):
    assert "did you mean 'harris'?" in cset("source", "haris", status=2).stderr
    assert cset("source", status=2).stderr


def test_algorithms(cset):
    listed = {each["name"]: each for each in cset("algorithms", "--json", "-").json["algorithms"]}
    assert (listed["lazy"]["structure"], listed["lazy"]["correct"]) == ("list", True)
    assert listed["seq"]["correct"] is False
    out = cset("algorithms").stdout
    assert all(f"\n  {name} " in out for name in listed)
    assert "\n  seq ! " in out


def test_help_on_a_property_points_to_explain(cset):
    assert "did you mean 'explain SP6'" in cset("help", "SP6", status=2).stderr
