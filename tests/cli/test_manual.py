"""cset(1) says what `help` says."""

import re
import subprocess

import pytest

from roff import from_roff


@pytest.fixture
def page(root):
    return (root / "man" / "cset.1").read_text()


@pytest.mark.release_only
def test_commands_section_is_fresh(page, build):
    fresh = subprocess.check_output([build / "tools" / "manual"], input=page, text=True)
    assert fresh == page, "run `./dev manual`"


def test_names_every_command_and_flag_of_help(cset, page):
    overview = cset("help").stdout
    commands = re.findall(r"^  ([a-z-]+)\b.*  \w", overview, re.MULTILINE)
    assert {"use", "step", "audit", "compare"} <= set(commands)
    for command in commands:
        assert f".TP\n\\fB{command}\\fR" in page.replace("\\-", "-")
    helps = cset("-e", ";".join(f"help {command}" for command in commands)).stdout
    flags = set(re.findall(r"--[a-z][a-z0-9-]*", overview + helps))
    assert "--seed" in flags
    assert flags <= set(re.findall(r"--[a-z][a-z0-9-]*", from_roff(page)))
