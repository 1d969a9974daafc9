"""`grade`: scores, guards, limits and the files that it writes."""

import csv
import json
import shutil

import jsonschema
import pytest

ENDING = 'SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "mine");\n'
PARSE = """        BEGIN_PARSE();
        cset_version version = VERSION(set->lock);
        window w = locate(set, key);
        END_PARSE();
        if (w.found == inserting)
            return false;

        BEGIN_MODIFY();
"""
WALK_IN_MODIFY = """BEGIN_PARSE(); cset_version version = VERSION(set->lock); END_PARSE();
    BEGIN_MODIFY(); window w = locate(set, key);
    if (w.found == inserting) { END_MODIFY(FAILED); return false; }
"""
AS_RECLAMATION = """cset_word cset_pass(cset_request);
    cset_request look = {CSET_DO_READ, true, CSET_AT, (cset_word)&set->head, 0, 0, NULL};
    return locate_from((node *)cset_pass(look), key).found;
"""
IN_PARSE = "if (inserting && !w.found) link_new(w, key); END_PARSE();"
VALIDATION = "if (!lock_if_unchanged"
SEARCH = "return locate(set, key).found;"
NO_MARKS = "".join(
    f"#undef {mark}\n#define {mark}(...)\n"
    for mark in ("BEGIN_PARSE", "END_PARSE", "BEGIN_MODIFY", "END_MODIFY")
)
IN_ONE_WORD = """#include "cset.h"
typedef struct { SHARED(int64_t) bits; } list;
DESCRIBE(list, bits);
static list *create(void) { return NEW(list); }
static bool flip(list *set, cset_key key, bool wanted) {
    LOOP() {
        BEGIN_PARSE(); int64_t bits = READ(set->bits); END_PARSE();
        if ((bits >> key & 1) == wanted) return false;
        BEGIN_MODIFY(); bool done = CAS(set->bits, bits, bits ^ (1 << key));
        END_MODIFY(done ? DONE : RESTART);
        if (done) return true;
    }
}
static bool insert_key(list *set, cset_key key) { return flip(set, key, true); }
static bool delete_key(list *set, cset_key key) { return flip(set, key, false); }
static bool search_key(list *set, cset_key key) { return READ(set->bits) >> key & 1; }
"""
# Each is the solution of sp-parse with one change: what to replace, by what, status, feedback.
CHANGES = {
    "right": ("", "", "graded", ""),
    "typo": ("w.found)", "w.fuond)", "does not compile", "fuond"),
    "crash": (SEARCH, "return *(volatile int *)8;", "crashed", "bad pointer"),
    "recursion": (SEARCH, "return search_key(set, key) ^ !key;", "crashed", "overflowed"),
    "local-loop": (SEARCH, "for (;;) {} return 0;", "not graded", "stopped by the clock"),
    "spin": (SEARCH, "LOOP() { READ(set->head); } return 0;", "crashed", "search 1"),
    "wrong": (SEARCH, "return locate(set, key).found && key < 9;", "refused", "No other thread"),
    "no-marks": ('"cset.h"\n', f'"cset.h"\n{NO_MARKS}', "graded", ""),
    "late-mark": ("END_PARSE();", "END_PARSE(); READ(w.curr->key);", "graded", ""),
    "walk-in-modify": (PARSE, WALK_IN_MODIFY, "graded", ""),
    "reclaim": (SEARCH, AS_RECLAMATION, "refused", "Use READ, WRITE"),
    "changes-in-parse": ("END_PARSE();", IN_PARSE, "graded", "required item"),
    "static": (SEARCH, "static bool in[99]; return in[key] ^= 1;", "refused", "static"),
}
# Gradescope's "Autograder Specifications", section "Output format".
FORMAT = {"enum": ["text", "html", "simple_format", "md", "ansi"]}
NUMBER, STRING = {"type": "number"}, {"type": "string"}
GRADESCOPE_TEST = {
    "properties": {"score": NUMBER, "max_score": NUMBER, "name": STRING, "number": STRING,
                   "output": STRING, "status": {"enum": ["passed", "failed"]}},
    "additionalProperties": False,
}
GRADESCOPE = {
    "properties": {"score": NUMBER, "output": STRING, "output_format": FORMAT,
                   "test_output_format": FORMAT, "test_name_format": FORMAT,
                   "extra_data": {"type": "object"},
                   "tests": {"type": "array", "items": GRADESCOPE_TEST}},
    "required": ["score"],
    "additionalProperties": False,
}
whole_class = pytest.mark.release_only


@pytest.fixture(scope="module")
def graded(program, root, brief_labs):
    cset = program("cset")
    folder = cset.cwd / "class"
    (folder / "absent").mkdir(parents=True)
    right = (root / "algos/list/glock-version.c").read_text()
    for name, (old, new, *_) in CHANGES.items():
        assert old in right
        (folder / f"{name}.c").write_text(right.replace(old, new) if old else right)
    (folder / "one-word.c").write_text(IN_ONE_WORD + ENDING)
    beyond = right.replace(VALIDATION, f"if (key > 3) LOCK(set->lock); else {VALIDATION}")
    (folder / "beyond.c").write_text(beyond)
    shutil.copy(root / "algos/broken/glock-version-printed.c", folder / "racy.c")
    shutil.copy(root / "algos/list/glock-free-search.c", folder / "partly.c")
    flags = "--json all.json --csv all.csv --gradescope scope/ --feedback notes".split()
    table = cset("grade", brief_labs / "sp-parse", "class", *flags, status=3).stdout
    rows = json.loads((cset.cwd / "all.json").read_text())["grades"]
    by_name = {row["submission"].removeprefix("class/").removesuffix(".c"): row for row in rows}
    return by_name, table, cset.cwd


@whole_class
@pytest.mark.parametrize("name", CHANGES)
def test_each_gets_its_own_feedback(graded, name):
    row = graded[0][name]
    assert row["status"] == CHANGES[name][2] and CHANGES[name][3] in row["feedback"], row
    is_right = name in ("right", "no-marks", "late-mark", "walk-in-modify")
    assert row["score"] == (10 if is_right else None if name == "local-loop" else 0)


@whole_class
def test_scores(graded):
    rows, table, _ = graded
    assert (rows["one-word"]["score"], rows["one-word"]["status"]) == (0, "refused")
    assert [item["passed"] for item in rows["partly"]["items"]] == [True] * 3 + [False] * 2
    assert rows["partly"]["score"] == 1 and "includes the built-in" in rows["partly"]["remark"]
    assert "holds no .c file" in rows["absent"]["remark"]
    assert all(f"class/{name}" in table for name in rows)


@whole_class
def test_a_race_earns_nothing_and_its_witness_replays(graded, program):
    rows, _, folder = graded
    feedback = rows["racy"]["items"][0]["feedback"]
    assert rows["racy"]["score"] == 0 and "smallest scenario" in feedback
    assert feedback.splitlines()[0] in (folder / "notes/racy.c.txt").read_text()
    commands = feedback.split("replay: cset -e '")[1].split("'")[0]
    assert "VIOLATED" in program("cset", folder / "class")("-e", commands, status=1).stdout


@whole_class
def test_random_runs_find_a_race_beyond_the_bounds(graded):
    beyond, right = (graded[0][name]["items"][0] for name in ("beyond", "right"))
    assert not beyond["passed"] and "found beyond these bounds" in beyond["feedback"]
    assert right["passed"] and "seeded runs showed no violation" in right["feedback"]


@whole_class
def test_csv_and_gradescope(graded):
    rows, _, folder = graded
    with open(folder / "all.csv", encoding="utf-8-sig", newline="") as file:
        scores = {row["submission"]: row["score"] for row in csv.DictReader(file)}
    assert (scores["class/right.c"], scores["class/local-loop.c"]) == ("10", "")
    for row in rows.values():
        name = row["submission"].replace("/", "%2F")
        results = json.loads((folder / f"scope/{name}.results.json").read_text())
        jsonschema.validate(results, GRADESCOPE)
        assert results["score"] == (row["score"] or 0)
        assert results["score"] == sum(test["score"] for test in results["tests"])
        assert ("NOT GRADED" in results["output"]) == (row["score"] is None)


@pytest.fixture
def solution(root):
    return root / "labs/coarse/solution.c"


def test_the_step_budget_is_a_grade_and_the_clock_is_not(cset, root, solution, tmp_path):
    lab = shutil.copytree(root / "labs/coarse", tmp_path / "tight")
    description = json.loads((lab / "lab.json").read_text())
    (lab / "lab.json").write_text(json.dumps({**description, "steps": 100, "follow_up": 1}))
    [row] = cset("grade", "tight", solution, "--json", "-").json["grades"]
    assert row["score"] == 0 and "budget of 100 steps" in row["items"][0]["feedback"]
    late = cset("grade", "coarse", solution, "--time", "0.001", "--json", "-", status=3).json
    assert (late["grades"][0]["status"], late["grades"][0]["score"]) == ("not graded", None)


@pytest.mark.release_only
def test_the_memory_limit_stops_one_and_not_the_rest(cset, brief_labs, solution, tmp_path):
    (tmp_path / "huge.c").write_text('#include "hole.h"\n')
    with open(tmp_path / "hole.h", "wb") as hole:
        hole.truncate(300 << 20)
    flags = ["--memory", "128M", "--json", "-"]
    rows = cset("grade", brief_labs / "coarse", "huge.c", solution, *flags, status=3).json["grades"]
    assert [row["score"] for row in rows] == [None, 10] and "memory" in rows[0]["remark"]


def test_a_missing_compiler_is_no_verdict(cset, solution):
    out = cset("grade", "coarse", solution, env={"CC": "no-such-compiler"}, status=3).stdout
    assert "not graded" in out


def test_nothing_is_left_behind_and_jobs_change_nothing(cset, brief_labs, solution, tmp_path):
    cset("lab", "coarse")
    (tmp_path / "scratch").mkdir()
    one, two = (
        cset("grade", brief_labs / "coarse", solution, "coarse.c", "--details", "--jobs", jobs,
             env={"TMPDIR": str(tmp_path / "scratch"), "COLUMNS": jobs + "50"}).stdout
        for jobs in "12"
    )
    assert one == two and "smallest scenario" in one
    assert list((tmp_path / "scratch").iterdir()) == []


def test_a_schedule_is_graded_by_running_it_again(cset, root, tmp_path):
    cset("-e", "lab lose-insert; save early.json; play 5A B* A*; save '=cmd().json'")
    forged = json.loads((tmp_path / "=cmd().json").read_text())
    forged["events"][-1]["result"] = False
    (tmp_path / "forged.json").write_text(json.dumps(forged))
    shutil.copy(root / "labs/lose-insert/solution.cset", tmp_path)
    files = ["=cmd().json", "early.json", "forged.json", "solution.cset"]
    out = cset("grade", "lose-insert", *files, "--csv", "-").stdout
    rows = [(row[0], row[2]) for row in csv.reader(out.splitlines()[1:])]
    assert rows == list(zip(["'=cmd().json", *files[1:]], ["10", "0", "0", "10"]))


def test_bad_usage(cset, solution, tmp_path):
    (tmp_path / "a.c").write_text("mine")
    for arguments, message in [
        (["missing.c"], "missing.c: No such file"),
        (["--csv", "a.c", solution], "would overwrite the C file a.c"),
        (["a.c", solution, "--gradescope", "results.json"], "is for one submission"),
        (["a.c", "--csv", "no/all.csv"], "no/all.csv"),
    ]:
        assert message in cset("grade", "coarse", *arguments, status=2).stderr
    assert (tmp_path / "a.c").read_text() == "mine"
