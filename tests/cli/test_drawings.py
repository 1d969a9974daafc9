"""Each structure as `show` draws it in the terminal and for Graphviz."""

import json
import random
import shutil
import subprocess

import pytest

KEYS = "4 2 6 1 3"
DRAWINGS = {
    "valois 1 2": """
  head → (#3) → 1 → (#5) → 2 → (#7) → tail
  (#n) holds no key
""",
    f"cow-list {KEYS}": """
  root → ⟨4 2 6 1 3⟩
""",
    "cow-list": """
  root → ⟨ ⟩
""",
    f"clht {KEYS} 8 10": """
  0 │ ⟨4 2 6⟩ → ⟨8 10 ·⟩
  1 │ ⟨1 3 ·⟩
""",
    f"seq-skiplist {KEYS}": """
  2 │ head ────────────→ 4 ────→ tail
  1 │ head ────→ 2 ────→ 4 → 6 → tail
  0 │ head → 1 → 2 → 3 → 4 → 6 → tail
""",
    f"seq-internal-bst {KEYS}": """
  -∞───────┐
       ┌───4─┐
     ┌─2─┐   6
     1   3
""",
    "seq-external-bst 2 1": """
           ┌────(∞)─┐
     ┌────(∞)─┐     ∞
  ┌─(2)─┐     ∞
  1     2
  (n) routes, and holds no key
""",
}


@pytest.mark.parametrize("structure", DRAWINGS)
def test_as_a_textbook_would(cset, structure):
    assert "\n" + cset("-e", f"use {structure}; show").stdout == DRAWINGS[structure]


def test_a_wide_tree_becomes_an_outline(cset):
    keys = "400 200 600 300 " + " ".join(map(str, range(700, 720)))
    out = cset("-e", f"use seq-internal-bst {keys}; show", env={"COLUMNS": "60"})
    assert out.stdout.startswith("  -∞\n  └R 400\n    ├L 200\n    │ └R 300\n    └R 600\n")


def test_a_wide_skip_list_goes_on_below(cset):
    keys = [str(key) for key in range(1, 30)]
    out = cset("-e", f"use seq-skiplist {' '.join(keys)}; show", env={"COLUMNS": "40"}).stdout
    assert max(map(len, out.splitlines())) <= 40
    lowest = "".join(line[6:] for line in out.splitlines() if line.startswith("  0"))
    assert lowest.replace("→", " ").split() == ["head", *keys, "tail"]


def test_a_huge_structure_is_cut_down_to_where_the_threads_are(cset):
    keys = " ".join(map(str, range(1500, 0, -1)))
    run = f"use seq {keys}; thread A: search 1500; step A 2800"
    shown = cset("-e", f"{run}; show --json -").json
    assert (len(shown["nodes"]), shown["left_out"]) == (1000, 503)
    assert [node["key"] for node in shown["nodes"] if node["standing"]] == [1400]
    assert "… 503 nodes left out" in cset("-e", f"{run}; show").stdout


def sets(cset):
    listed = cset("algorithms", "--json", "-").json["algorithms"]
    return [each["name"] for each in listed if each["correct"] and each["structure"] != "object"]


def test_every_algorithm_in_the_middle_of_random_runs(cset, tmp_path):
    """No two nodes share a place, and at rest the drawing holds the set's keys."""
    dice = random.Random(1)
    script = []
    for name in sets(cset):
        script += [f"use {name} {KEYS}", f"show --json {name}.rest"]
        script += ["random --threads 3 --ops 4 --range 7 --update 90 --seed 1"]
        for turn in range(4):
            script += [f"back {dice.randint(5, 25)}", f"show --json {name}.{turn} --dot {name}.dot"]
    cset("-e", "; ".join(script))
    for path in tmp_path.glob("*.[0-9]"):
        nodes = json.loads(path.read_text())["nodes"]
        assert len({(node["column"], node["row"]) for node in nodes}) == len(nodes), path
    for path in tmp_path.glob("*.rest"):
        nodes = json.loads(path.read_text())["nodes"]
        assert all(node["state"] == "linked" and not node["marked"] for node in nodes), path
        assert {4, 2, 6, 1, 3} <= {
            value for node in nodes for value in [node.get("key"), *node["fields"].values()]
        }, path


def rendered(dot):
    done = subprocess.run([shutil.which("dot"), "-Tjson"], input=dot.encode(), capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    graph = json.loads(done.stdout)
    places = {}
    for shape in [graph, *graph["objects"]]:
        for stroke in shape.get("_ldraw_", []):
            if "text" in stroke:
                places[stroke["text"]] = stroke["pt"]
    return places


def test_graphviz_keeps_a_lone_child_on_its_side(cset):
    at = rendered(cset("-e", "use seq-internal-bst 4 2 3 6; show --dot -").stdout)
    assert at["2"][0] < at["3"][0] < at["4"][0] < at["6"][0]
    assert at["4"][1] > at["2"][1] == at["6"][1] > at["3"][1]


def test_graphviz_shows_marks_locks_and_unlinked_nodes(cset):
    run = "use lazy 10 20 30; thread A: delete 20; until A write; until A write"
    at = rendered(cset("-e", f"{run}; show --dot -").stdout)
    assert {"lock A", "▲A", "unlinked"} <= at.keys()
    assert at["10"][1] == at["30"][1] > at["20✗"][1]


def test_graphviz_takes_a_link_over_a_tower_that_it_passes(cset):
    start = f"use fraser-skiplist {KEYS}; thread A: delete 2"
    assert "shape=point" not in cset("-e", f"{start}; show --dot -").stdout
    dot = cset("-e", f"{start}; until A cas; until A cas; show --dot -").stdout
    assert dot.count("shape=point") == 3 and "2✗" in rendered(dot)


def test_an_array_shows_its_number_and_an_object_its_fields(cset):
    assert "⟨1 3 ·⟩#3" in cset("-e", "use clht 1 3; thread A: insert 5; step A 4; show").stdout
    assert "{v[2] 80}" in cset("-e", "use read-last-safe; write-safe 80; show").stdout


@pytest.mark.parametrize("name", ["java-hash", "clht", "fraser-skiplist", "ellen-bst", "valois"])
def test_graphviz_accepts_each_structure(cset, name):
    run = f"use {name} {KEYS}; thread A: delete 2; until A end-modify; back"
    assert {"1", "3", "4", "6"} <= rendered(cset("-e", f"{run}; show --dot -").stdout).keys()


def test_a_name_stays_text_in_graphviz(cset, tmp_path):
    name = '<b>"x"</b> & \\N'
    events = [{"t": 0, "ev": "alloc", "node": 1, "root": True}]
    trace = {"format": "cset-trace", "version": 1, "algorithm": name, "events": events}
    (tmp_path / "t.json").write_text(json.dumps(trace))
    assert f"{name} after 1 event" in rendered(cset("-e", "load t.json; show --dot -").stdout)


def test_the_header_says_which_fields_make_the_tree(cset, tmp_path):
    events = [{"t": 0, "ev": "alloc", "node": 1, "root": True}]
    events += [{"t": 0, "ev": "alloc", "node": key, "key": key} for key in (4, 5, 6)]
    for node, field, target in (1, "top", 5), (5, "right", 4), (5, "hi", 6), (4, "up", 5):
        events.append({"t": 0, "ev": "write", "node": node, "field": field, "value": f"@{target}"})
    header = {"format": "cset-trace", "version": 1, "structure": "internal-bst"}
    trace = {**header, "links": ["right", "hi"], "events": events}
    (tmp_path / "t.json").write_text(json.dumps(trace))
    assert cset("-e", "load t.json; show").stdout.endswith("  ┌─5─┐\n  4   6\n")


def test_a_key_that_moves_renames_its_node(cset):
    out = cset("-e", "use seq-internal-bst 2 1 3; delete 2; search 1; trace").stdout
    assert "write   2.key ⇒ 3" in out and "read    3.left → 1" in out
