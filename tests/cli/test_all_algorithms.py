"""What holds of every structure. `./dev verify` searches further."""

import re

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


def variant(tmp_path, parent, root, structure, search):
    """A user's file: the parent, with another body for its search."""
    (tmp_path / "mine.c").write_text(
        f'#include "{parent}"\n'
        f"static bool my_search({root} *set, cset_key key) {{ {search} }}\n"
        f"SET_ALGORITHM({root}, create, insert_key, delete_key, my_search,"
        f' .name = "mine", .structure = {structure});\n'
    )
    return ["verify", "mine.c", "--ops", 1, "--check", "linearizability", "--json", "-"]


def replay_of(result):
    return result.json["algorithms"][0]["properties"]["linearizability"]["witness"]["replay"]


def test_the_search_tries_mixed_heights(cset, tmp_path):
    blind = "if (HEIGHT_OF(1) == 2 && HEIGHT_OF(2) == 1) return false; return search_key(set, key);"
    command = variant(tmp_path, "skiplist/pugh-skiplist.c", "skiplist", "CSET_SKIPLIST", blind)
    cset(*command, "--keys", 2, "--tallest", 1)
    assert "--heights 2,1" in replay_of(cset(*command, "--keys", 2, status=1))


def test_three_keys_collide_in_a_hash_table(cset, tmp_path):
    first_only = (
        "bucket *home = READ(set->buckets[BUCKET_OF(key)]); node *first = READ(home->head);"
        "return first && READ(first->key) == key;"
    )
    command = variant(tmp_path, "hash/java-hash.c", "table", "CSET_HASH", first_only)
    cset(*command, "--keys", 2)
    assert {"1", "3"} <= set(re.findall(r"\d+", replay_of(cset(*command, "--keys", 3, status=1))))


def test_a_search_that_reaches_overflow_buckets(cset):
    threads = ["--thread", "insert 8, delete 2", "--thread", "insert 10, search 8"]
    cset("verify", "clht", "--initial", "2,4,6", *threads, "--check", "linearizability")
    assert "overflow ⇒" in cset("-e", "use clht 2 4 6; insert 8; trace").stdout


@pytest.mark.parametrize("name", ["clht", "fraser-skiplist", "howley-bst", "ellen-bst"])
def test_a_session_on_each_structure(cset, tmp_path, name):
    def keys_after(commands):
        return cset("-e", f"{commands}; finish A; finish B; contents --json -").json["keys"]

    solo = f"use {name} 2 1 4; insert 5; delete 4; search 5; do insert 6, delete 6"
    threads = f"{solo}; thread A: delete 2; thread B: insert 3"
    stepped = f"{threads}; step A 2; until A begin-modify; step B; back 2; forward; play A B"
    cset("-e", f"{stepped}; show; source; trace; save half.json; run; audit; save whole.json")
    assert keys_after(stepped) == keys_after("load half.json; back 3") == [1, 3, 5]
    assert "linearizability" in cset("-e", "load whole.json --as-recorded; back 3; audit").stdout
    cset("-e", f"use {name} 2; thread A: delete 2; thread B: insert 3; verify; schedules")
    cset("-e", f"use {name}; random --ops 5; audit; model --threads 1,4 --ops 50")
    cset("-e", f"new mine.c --from {name}; use mine.c 1; insert 3; reload; audit")
