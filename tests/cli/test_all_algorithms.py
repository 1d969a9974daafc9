"""Every correct set passes the smallest exhaustive search. `./dev verify` goes further."""

import pytest

SAFETY = {"linearizability", "deadlock-freedom", "memory-safety"}
BOUNDS = ["--threads", 2, "--ops", 1, "--keys", 3]


def correct_sets(cset):
    listed = cset("algorithms", "--json", "-").json["algorithms"]
    return [each["name"] for each in listed if each["correct"] and each["structure"] != "object"]


@pytest.mark.release_only
def test_every_correct_set_is_safe_at_2x1x3(cset):
    names = correct_sets(cset)
    assert len(names) >= 33
    for name in names:
        result = cset("verify", name, *BOUNDS, "--check", "linearizability", "--json", "-")
        row = result.json["algorithms"][0]
        assert row["exploration"]["complete"], name
        assert {key: each["verdict"] for key, each in row["properties"].items()} == dict.fromkeys(
            SAFETY, "held"
        ), name
