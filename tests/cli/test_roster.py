"""`grade` on a class: who is who, which file counts, and what resembles what.

Layouts are tried with a scheduling lab, which compiles nothing."""

import csv
import io
import json
import re
import shlex
import shutil
import tarfile
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
RIGHT = (ROOT / "labs/lose-insert/solution.cset").read_text()
WRONG = "play A* B*\n"
LAZY = (ROOT / "examples/plain/lazy_list.c").read_text()
METADATA = """---
submission_11:
  :submitters: &1
  - :name: Student One
    :sid: '007'
    :email: one@example.com
  - :name: "Student Tw\\xF6"
    :sid:
    :email: two@example.com
  :results:
    output: |
      :name: nobody
  :history:
  - :submitters: *1
submission_12:
  :submitters:
  - {":name": Student Three, ":sid": 3}
"""


def as_bytes(contents):
    return contents.encode() if isinstance(contents, str) else contents


def zipped(files):
    with zipfile.ZipFile(held := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, contents in files.items():
            archive.writestr(name, contents)
    return held.getvalue()


def tarred(files):
    with tarfile.open(fileobj=(held := io.BytesIO()), mode="w:gz") as archive:
        for name, contents in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(as_bytes(contents))
            archive.addfile(member, io.BytesIO(as_bytes(contents)))
    return held.getvalue()


def write(folder, files):
    for name, contents in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(as_bytes(contents))


def rows_of(cset, *arguments, lab="lose-insert", status=0):
    grades = cset("grade", lab, *arguments, "--json", "-", status=status).json["grades"]
    assert len({row["id"] for row in grades}) == len(grades)
    return {row["id"]: row for row in grades}


def scores(rows):
    return {name: row["score"] for name, row in rows.items()}


LAYOUTS = {
    "canvas": ({
        "one_101_5001_run-1.cset": RIGHT,
        "one_101_5002_report_2_3_a.pdf": "",
        "twö_LATE_102_5003_work.zip": zipped({"a/b/run.cset": RIGHT, "__MACOSX/a/._x.cset": "?"}),
        "three_103_text.html": "<p>",
        "anon_aB3x9_5004_run.cset.txt": WRONG.encode("utf-16"),
    }, {"101": 10, "102": 10, "103": 0, "aB3x9": 0}),
    "moodle": ({
        "Student One_11_assignsubmission_file_/run.cset": RIGHT.encode("utf-16"),
        "Student One_11_assignsubmission_onlinetext_/onlinetext.html": "",
        "Student One_12_assignsubmission_file/w.tar.gz": tarred({"./w/run.cset": WRONG}),
        "Participant_13_assignsubmission_file_run.cset": RIGHT,
    }, {"11": 10, "12": 0, "13": 10}),
    "gradescope": ({
        "assignment_1_export/submission_metadata.yml": METADATA,
        "assignment_1_export/submission_11/run.cset": RIGHT,
        "assignment_1_export/submission_13/run.cset": WRONG,
    }, {"007": 10, "two@example.com": 10, "3": 0, "submission_13": 0}),
    "classroom": ({
        "lab-1-submissions/lab-1-one-x/.git/HEAD": "",
        "lab-1-submissions/lab-1-one-x/a.cset": WRONG,
        "lab-1-submissions/lab-1-one-x/b.cset": RIGHT,
        "lab-1-submissions/lab-1-two/README.md": "",
    }, {"one-x": 10, "two": 0}),
    "by-hand": ({
        "one.cset": RIGHT, "one.pdf": "", "two.pdf": "", "three.zip": zipped({"x.cset": RIGHT}),
        "four/old.cset": WRONG, "four/work/run.cset": RIGHT,
        "five/lose-insert.cset": WRONG, "five/other.cset": RIGHT,
        "monday/six.cset": RIGHT, "monday/seven/lose-insert.cset": WRONG,
        "__MACOSX/._one.cset": "?", "README.md": "",
    }, {"one": 10, "two": 0, "three": 10, "four": 10, "five": 0, "monday/six": 10,
        "monday/seven": 0}),
    "not-canvas": ({"hw_2026_10_one.cset": RIGHT, "hw_2026_10_two.cset": WRONG},
                   {"hw_2026_10_one": 10, "hw_2026_10_two": 0}),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_row_is_a_student(cset, tmp_path, layout):
    files, expected = LAYOUTS[layout]
    write(tmp_path / "class", files)
    write(tmp_path, {"class.zip": zipped(files)})
    assert scores(rows_of(cset, "class")) == scores(rows_of(cset, "class.zip")) == expected


def test_names_reach_every_output_and_nothing_is_passed_over(cset, tmp_path):
    write(tmp_path / "class", LAYOUTS["canvas"][0] | {"notes.md": ""})
    for _ in range(2):  # what the first run writes is no student's
        done = cset("grade", "lose-insert", "class", "--feedback", "class/out", "--csv", "all.csv")
    assert "twö (102)" in done.stdout and "class/notes.md has no row" in done.stderr
    with open(tmp_path / "all.csv", encoding="utf-8-sig", newline="") as file:
        rows = {row["id"]: row for row in csv.DictReader(file)}
    assert len(rows) == 4 and rows["102"]["name"] == "twö"
    assert (rows["101"]["remark"], rows["102"]["remark"]) == ("", "late")
    assert "Not used: report_2_3_a.pdf" in (tmp_path / "class/out/one_101.txt").read_text()
    assert "UTF-16" in (tmp_path / "class/out/anon_aB3x9.txt").read_text()


def test_an_archive_that_cannot_be_read_costs_nobody_else(cset, tmp_path):
    deep = zipped({"run.cset": RIGHT})
    for _ in range(4):
        deep = zipped({"in.zip": deep})
    causes = {
        "cut": (zipped({"run.cset": RIGHT})[:-30], "cannot be unpacked"),
        "deep": (deep, "nested more than 4"),
        "large": (zipped({"run.cset": "#" * (17 << 20)}), "limit of 16 MB"),
        "many": (zipped({f"{i}.o": "" for i in range(10001)}), "limit of 10,000 files"),
        "long": (zipped({"a/" * 40 + "run.cset": RIGHT}), "path is too long"),
        "up": (zipped({"../run.cset": RIGHT}), "leads out of the archive"),
    }
    files = {f"{name}.zip": contents for name, (contents, _) in causes.items()}
    write(tmp_path, {"class.zip": zipped(files | {"fine.cset": RIGHT})})
    rows = rows_of(cset, "class.zip", status=3)
    assert scores(rows) == dict.fromkeys(causes) | {"fine": 10}
    assert all(cause in rows[name]["remark"] for name, (_, cause) in causes.items()), rows


@pytest.fixture
def lab(tmp_path):
    """Quick to grade. Its starter is the lazy list without validation."""
    write(tmp_path / "mend", {
        "handout.md": "# Mend it\n",
        "start.c": LAZY.replace("!prev->marked && !curr->marked && prev->next == curr", "true"),
        "lab.json": json.dumps({"kind": "code", "algorithm": "start.c", "runs": 1, "rubric": [
            {"name": "is right", "points": 1, "holds": "linearizability",
             "bounds": {"threads": 2, "ops": 1, "keys": 2}}]}),
    })
    return "./mend"


@pytest.mark.release_only
def test_renamed_files_are_put_back_and_the_replay_works_at_home(cset, lab, tmp_path):
    start = (tmp_path / "mend/start.c").read_text()
    top, rest = start.split("static struct node *head;")
    own = {"list.c": '#include "inc/Node.h"\nstatic struct node *head;' + rest
           + "int unused(void) { return 1 << 40; }\n", "inc/Node.h": top}
    write(tmp_path, {"class.zip": zipped({
        "one_101_5001_list-2.c.txt": own["list.c"].encode("utf-16"),
        "one_101_5002_node-1.h": top,
        "one_101_5003_main.c": "int main(void) { return 0; }",
    })})
    cset("grade", lab, "class.zip", "--feedback", "out")
    feedback = (tmp_path / "out/one_101.txt").read_text()
    assert "Not used: main.c" in feedback and "node-1.h was taken as inc/Node.h" in feedback
    assert len(re.findall(r"list\.c:\d+:\d+: warning: shift count", feedback)) == 1
    assert "cset-grade" not in feedback
    write(tmp_path / "home", own)
    replay = shlex.split(re.search("replay: cset (.*)", feedback)[1])
    assert "VIOLATED" in cset(*replay, cwd=tmp_path / "home", status=1).stdout


@pytest.mark.release_only
def test_gradescope_gets_results_for_any_files(cset, lab, tmp_path):
    split = "void hold(void *);\n" + LAZY.replace("pthread_mutex_lock", "hold")
    helper = "#include <pthread.h>\nvoid hold(void *lock) { pthread_mutex_lock(lock); }\n"
    write(tmp_path / "submission", {"src/a.c": split, "lib/hold.c": helper})
    shutil.copy(tmp_path / "mend/start.c", tmp_path / "submission/mend.c")
    (tmp_path / "nothing").mkdir()
    told = ["Also tried: mend.c", 'sources "../lib/hold.c"']
    for folder, score, words in ("submission", 1, told), ("nothing", 0, ["no .c file"]):
        cset("grade", lab, folder, "--gradescope", "results.json")
        results = json.loads((tmp_path / "results.json").read_text())
        assert results["score"] == score and all(each in results["output"] for each in words)
        assert "resembles" not in results["output"]


def disguised(code, *names):
    """Without comments, and with other names and another layout."""
    code = re.sub(r"/\*.*?\*/", "", code, flags=re.S)
    return re.sub(rf"\b({'|'.join(names)})\b", r"my_\1", code).replace("    ", "\t")


def with_a_lock(start, name):
    code = re.sub(r"bool list_(\w+)", r"static bool \1_alone", start)
    code += f"#include <pthread.h>\nstatic pthread_mutex_t {name} = PTHREAD_MUTEX_INITIALIZER;\n"
    return code + "".join(
        f"bool list_{op}(long key) {{ pthread_mutex_lock(&{name}); bool done = {op}_alone(key);"
        f" pthread_mutex_unlock(&{name}); return done; }}\n"
        for op in ("insert", "delete", "contains")
    )


@pytest.mark.release_only
def test_a_copy_gets_a_remark_and_honest_work_does_not(cset, lab, tmp_path):
    start = (ROOT / "labs/coarse/start.c").read_text()
    own = (ROOT / "tests/plain/coarse_list.c").read_text()
    short = start.replace("free(at.curr);", "for (int i = 0; i < 3; i++) at.curr->key -= i + 1;")
    names = "node key next head lock prev curr set list found".split()
    cset("new", "vbl.c", "--from", "vbl")
    files = {
        "idle": start, "idle-too": start, "renamed-only": disguised(start, *names),
        "author": own, "borrower": disguised(own, *names),
        "reader": disguised((tmp_path / "vbl.c").read_text(), *names),
        "short": short, "short-renamed": disguised(short, "prev", "curr"),
        "honest": with_a_lock(start, "lock"), "honest-too": with_a_lock(start, "mutex"),
    }
    write(tmp_path / "class", {f"{name}.c": code for name, code in files.items()})
    shutil.copy(ROOT / "labs/coarse/start.c", tmp_path / "mend")
    rows = rows_of(cset, "class", lab=lab)
    remarks = {name: re.findall("resembles .*", row["remark"]) for name, row in rows.items()}
    assert {name: found for name, found in remarks.items() if found} == {
        "author": ["resembles the work of borrower"],
        "borrower": ["resembles the work of author"],
        "short": ["resembles the work of short-renamed"],
        "short-renamed": ["resembles the work of short"],
        "reader": ["resembles the built-in vbl.c"],
    }
    assert rows["author"]["score"] == rows["borrower"]["score"] == 1
    assert "resembles" not in rows["borrower"]["feedback"]
