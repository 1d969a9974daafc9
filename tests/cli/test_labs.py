"""`lab`, `hint` and `tutorial`, and the instructor's solution of every lab."""

import json
import re
import shutil
from pathlib import Path

import pexpect
import pytest

ROOT = Path(__file__).resolve().parents[2]
LABS = {path.parent.name: json.loads(path.read_text()) for path in ROOT.glob("labs/*/lab.json")}
SCHEDULING = sorted(name for name, lab in LABS.items() if lab["kind"] == "schedule")
CODING = sorted(LABS.keys() - SCHEDULING)
TOUR = re.findall(r"^ *\$ (.*)", (ROOT / "cli/assets/tutorial.md").read_text(), re.MULTILINE)
STRAYED = "You have left the tour's run"


def play(cset, lab, commands):
    return cset("lab", lab, stdin=commands, status=None).stdout


def test_each_has_a_page_of_handout_and_hints(cset):
    listed = cset("lab", "--json", "-").json["labs"]
    assert {lab["name"] for lab in listed} == LABS.keys() and len(listed) >= 8
    for name in LABS:
        assert 10 < len(cset("lab", name, "--handout").stdout.splitlines()) < 50
        assert cset("hint", name, "2", "--json", "-").json["of"] >= 2
    assert list(cset.cwd.iterdir()) == []


@pytest.mark.parametrize("name", SCHEDULING)
def test_the_solution_is_recognized_at_its_last_command(cset, name):
    *before, last = (ROOT / "labs" / name / "solution.cset").read_text().splitlines(keepends=True)
    assert "Solved" not in play(cset, name, "".join(before))
    assert play(cset, name, "".join(before) + last + "show").count(f"✓ Solved: {name}.") == 1
    missed = play(cset, name, "finish A; finish B; contents")
    assert "Solved" not in missed and missed.count("Not this time") == 1
    assert "Not this time" not in play(cset, name, "".join(before) + last + "play A* B*")


@pytest.mark.release_only
@pytest.mark.parametrize("name", CODING)
def test_the_solution_earns_all_and_the_starting_file_nothing(cset, brief_labs, name):
    assert f"Wrote {name}.c." in cset("lab", name).stdout
    lab = brief_labs / name
    report = cset("grade", lab, lab / "solution.c", f"{name}.c", "--json", "-")
    assert [each["score"] for each in report.json["grades"]] == [report.json["points"], 0]


@pytest.mark.parametrize(
    "commands, solved",
    [
        ("play 5B A* B*", True),
        ("use seq; thread C: insert 7; thread D: insert 7; play 3C D* C*", False),
        ("use seq 1; thread A: delete 1; thread B: delete 1; play 3A B* A*", False),
        ("use lazy-no-validation 10 40; thread A: insert 20; thread B: insert 30; play 5A B* A*",
         False),
    ],
    ids=["the other way round", "other keys", "another fault", "another list"],
)
def test_any_schedule_counts_but_only_the_goal(cset, commands, solved):
    assert ("Solved" in play(cset, "lose-insert", commands)) == solved


def test_watching_leaves_the_run_alone(cset):
    moves = "play 5A B* A*; save -"
    start = "use seq 10 40; thread A: insert 20; thread B: insert 30"
    assert cset("-e", f"lab lose-insert; {moves}").stdout == cset("-e", f"{start}; {moves}").stdout


def test_hints_come_one_at_a_time(cset):
    out = play(cset, "deadlock", "hint; hint; hint; hint")
    assert re.findall(r"Hint (\d) of 3", out) == list("1233")
    assert "no lab is under way" in cset("hint", status=2).stderr


@pytest.mark.parametrize("how", ["by default", "with --cset-h", "without LLVM"])
def test_a_lab_starts_from_plain_c_unless_it_needs_the_header(cset, how):
    if how == "without LLVM":
        cset.path = shutil.copy(cset.path, cset.cwd)
    out = cset("lab", ROOT / "labs/coarse", *["--cset-h"] * (how == "with --cset-h")).stdout
    written = (cset.cwd / "coarse.c").read_text()
    assert (written == (ROOT / "labs/coarse/start.c").read_text()) == (how == "by default")
    assert ('#include "cset.h"' in written) == (how != "by default")
    assert ("plain C needs clang" in out) == (how == "without LLVM")


def test_a_students_file_is_never_replaced(cset, tmp_path):
    (tmp_path / "coarse.c").write_text("mine")
    assert "is left as it is" in cset("lab", "coarse").stdout
    assert (tmp_path / "coarse.c").read_text() == "mine"


@pytest.fixture
def own_lab(tmp_path):
    def write(description):
        folder = tmp_path / "course" / "twice"
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "lab.json").write_text(description, encoding="utf-8-sig")
        (folder / "handout.md").write_text("# walk twice\r\n\r\nGo on.\r\n", encoding="utf-16")
        (folder / "list.c").write_text((ROOT / "tests/algos/breaks-sp3.c").read_text())
        return {"CSET_LABS": f"/nowhere:{folder.parent}"}

    return write


def test_an_instructor_adds_a_lab_with_its_own_list(cset, own_lab):
    env = own_lab('{"kind": "schedule", "algorithm": "list.c", "initial": "1 2", "break": "SP3"}')
    assert re.search(r"twice +walk twice", cset("lab", env=env).stdout)
    assert "✓ Solved: twice." in cset("-e", "lab twice; search 2", env=env).stdout
    assert "twice: walk twice" in cset("lab", "course/twice/", "--handout").stdout


HANDOUT = """\
# title

Steps:
1. Walk to the
   place, and stop at
   the key.
   - nested
2. Lock:

   ```c
   # not a heading
   if (x)

   \tlock();
   ```

A sentence that ends on
10. It goes on.

    int  indented;
    $ show

### Costs
| Lock | Cost |
|---|--:|
| `a \\| b` | one two three four five six seven eight nine ten eleven |
| c | |
"""
SHOWN = """\
twice: title

  Steps:
  1. Walk to the place, and stop at the
     key.
     - nested
  2. Lock:

         # not a heading
         if (x)

          lock();

  A sentence that ends on 10. It goes
  on.

      int  indented;

  Try: show

Costs
    Lock     Cost
    `a | b`  one two three four five six
             seven eight nine ten eleven
    c
"""


def test_a_handout_and_a_hint_keep_their_code_lists_and_tables(cset, own_lab):
    env = {**own_lab('{"kind": "schedule", "algorithm": "seq", "break": "SP3"}'), "COLUMNS": "40"}
    (cset.cwd / "course/twice/handout.md").write_text(HANDOUT)
    assert cset("lab", "twice", "--handout", env=env).stdout == SHOWN
    section = cset("lab", "twice", "--handout", "--json", "-", env=env).json["sections"][0]
    assert "```\nint  indented;\n```" in section["text"] and section["commands"] == ["show"]
    (cset.cwd / "course/twice/hints.md").write_text("One:\n\n```\na;\n\nb;\n```\n\nTwo:\n- c\n")
    hints = [cset("hint", "twice", number, env=env).stdout for number in (1, 2)]
    assert hints == ["Hint 1 of 2. One:\n\n      a;\n\n      b;\n", "Hint 2 of 2. Two:\n  - c\n"]


CODE = '"kind": "code", "algorithm": "seq"'


@pytest.mark.parametrize(
    "description, message",
    [
        ('{\n"kind": }', "lab.json:2: this is not JSON"),
        ("[]", '"kind" must be'),
        ('{"kind": "schedule", "algorithm": "seq", "brake": "SP1"}', "did you mean 'break'?"),
        ('{"kind": "schedule", "algorithm": "sek", "break": "SP1"}', "did you mean 'seq'?"),
        (f'{{{CODE}, "rubric": [{{"name": "x", "holds": "SP11"}}]}}', "item 1 of the rubric"),
        (f'{{{CODE}, "rubric": [{{"name": "x", "points": 1}}]}}', "it checks nothing"),
        (f'{{{CODE}, "bounds": {{"keys": 0}}}}', '"keys" must be a whole number'),
    ],
)
def test_a_faulty_lab_is_named_with_its_fault(cset, own_lab, description, message):
    error = cset("lab", "twice", env=own_lab(description), status=2).stderr
    assert "twice/lab.json" in error and message in error


def test_a_mistyped_lab(cset):
    assert "did you mean 'deadlock'?" in cset("lab", "dedlock", status=2).stderr


def test_the_tutorial_from_start_to_end(cset):
    out = cset("tutorial", stdin="\n".join(TOUR), status=1).stdout
    assert re.findall(r"^(\d) of 6", out, re.MULTILINE) == list("123456")
    assert "That is the tour" in out and "waits for:" not in out
    assert "search 30 → false" in out
    assert out.count("about to: write 10.next") == out.count("head → 10 → 30 → 40 → tail") == 2
    assert re.search(r"SP6 .* VIOLATED", out) and "seq is not linearizable" in out


def test_the_tutorial_waits_and_puts_things_back(cset):
    out = cset("-e", "tutorial 2; use lazy 5; tutorial; show; THREAD a:insert 20").stdout
    assert out.count(STRAYED) == out.count("waits for: thread A: insert 20") == 1
    assert "head → 10 → 40 → tail" in out and out.endswith("Try: step A 3\n")


def test_the_tutorial_reminds_once_a_step(cset):
    out = cset("-e", "tutorial 2; show; show; thread A: insert 20; show; insert 5; show").stdout
    assert out.count("waits for:") == 2 and out.count(STRAYED) == 1


@pytest.mark.parametrize("detour", ["finish A", "insert 30", "use lazy 10 40; thread A: insert 20"])
def test_the_tutorial_tells_only_what_happened(cset, detour):
    strayed = [*TOUR[:5], detour, *TOUR[5:7]]
    out = cset("tutorial", stdin="\n".join(strayed)).stdout
    assert STRAYED in out and "30 is in the list" not in out and "Try: finish B" not in out
    for way_back in (["tutorial", *TOUR[5:10]], ["tutorial next"] * 5):
        out = cset("tutorial", stdin="\n".join(strayed + way_back)).stdout
        assert "has set up its run: use seq 10 40; thread A" in out
        assert "search 30 → false" in out and "You have lost a key" in out


def test_a_breakpoint_does_not_hold_the_tutorial_up(cset):
    out = cset("-e", "use seq; break seq.c:32; tutorial 3; tutorial next", status=1).stdout
    assert "has removed your breakpoints" in out and out.endswith("Try: back 2\n")


def test_the_tutorial_takes_another_way_to_the_same_run(cset):
    out = cset("tutorial", stdin="\n".join([*TOUR[:3], "play 3A"])).stdout
    assert STRAYED not in out and out.endswith("Try: until A end-parse\n")


def test_the_tutorial_opens_the_repl(cset):
    repl = pexpect.spawn(str(cset.path), ["tutorial"], env=cset.env, encoding="utf-8", timeout=60)
    repl.expect("cset> ")
    repl.sendline("tutorial next")
    repl.expect("seq> ")
    assert "Draw it" in repl.before
    repl.sendeof()
    repl.expect(pexpect.EOF)


def test_the_term_has_every_lab_and_only_real_topics():
    page = (ROOT / "docs/teaching.md").read_text()
    weeks = re.findall(r"^\| \d+ \|.*\|(.*)\|(.*)\|$", page, re.MULTILINE)
    labs, topics = (re.findall(r"`([\w-]+)`(†?)", "".join(column)) for column in zip(*weeks))
    assert sorted(labs) == [(name, "†" * (name in SCHEDULING)) for name in sorted(LABS)]
    assert all((ROOT / f"cli/assets/explain/{topic}.md").exists() for topic, _ in topics)
