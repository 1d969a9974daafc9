"""What the documentation shows is what the programs print."""

import difflib

import pytest

from examples import TOP, matches, mended, pages, refresh, stale_examples
from roff import from_roff, to_roff


@pytest.mark.release_only
@pytest.mark.parametrize("page", pages(), ids=lambda page: str(page.relative_to(TOP)))
def test_page_shows_real_output(page, build):
    stories = []
    for example, real in stale_examples(page, build):
        shown = [example.prompt + example.command, *example.shown]
        stories += difflib.unified_diff(shown, real, f"{page}:{example.line}", "real", lineterm="")
    if stories:
        pytest.fail("\n".join([*stories, "`./dev examples FILE` rewrites them"]), pytrace=False)


@pytest.mark.parametrize(
    "shown, printed, same",
    [
        ("a|b", "a  |b|", True),
        ("a", "a|b", False),
        ("a|…|d", "a|b|c|d", True),
        ("a|  ...|d", "a|d", True),
        ("a|…|d", "a|b|c", False),
        ("took … s", "took 1.5 s", True),
        ("took … s", "took 1.5|more s", False),
        ("a.c", "abc", False),
        ("", "", True),
        ("", "a", False),
    ],
)
def test_ellipses(shown, printed, same):
    assert matches(shown.split("|"), printed.split("|")) == same


def test_stale_output_is_found_and_rewritten(tmp_path, build):
    page = tmp_path / "page.md"
    fresh = "```console\n$ echo one\none\ncset> use lazy 7\n…\nlazy> search 7\n…true…\n```\n"
    page.write_text(fresh.replace("\none\n", "\ntwo\nthree\n"))
    assert [example.line for example, _ in stale_examples(page, build)] == [2]
    refresh(page, build)
    assert page.read_text() == fresh


def test_rewriting_keeps_an_example_abridged():
    printed = ["one", "cas at list.c:12", "took 3 s"]
    assert mended(["…", "cas at list.c:11", "took … s"], printed) == ["…", printed[1], "took … s"]
    assert mended(["…", "gone"], printed) == printed


def test_roff_escapes_come_back():
    line = ".head → 'a' --json \\n ✗"
    assert to_roff(line).isascii() and not to_roff(line).startswith(".")
    assert from_roff(to_roff(line)) == line
