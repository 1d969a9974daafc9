"""Each folder includes only what docs/architecture.md allows it."""

import re

import pytest

ALLOWED = {
    "base": ["base/"],
    "traces": ["base/", "traces/", "cset_record.h", "algos/cset/structure.h"],
    "sp_audit": ["base/", "traces/", "report/", "spec/", "sp_audit/"],
    "engine": ["base/", "traces/", "engine/", "algos/cset", "algos/reclaim/"],
    "explore": ["base/", "traces/", "report/", "spec/", "sp_audit/", "engine/", "explore/", "algos"],
}


def includes(folder):
    for source in sorted(folder.rglob("*.[ch]")):
        for name in re.findall(r'^#include "(.+)"', source.read_text(), re.MULTILINE):
            yield source, name


@pytest.mark.parametrize("folder", ALLOWED)
def test_includes_point_down(root, folder):
    found = list(includes(root / folder))
    assert found
    assert [pair for pair in found if not pair[1].startswith(tuple(ALLOWED[folder]))] == []


def test_algorithms_include_only_their_own_folder(root):
    outside = [pair for pair in includes(root / "algos") if (root / pair[1]).exists()]
    assert outside == []
