"""The user's own .c file wherever an algorithm is named: new, use, reload, load, and mistakes."""

import os
import re

import pytest

SEARCH = "static bool search_key(list *set, cset_key key) {"
ENDING = "SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = NULL);"


def edited(cset, body, before="", name="mine.c"):
    """A copy of the lazy list whose search starts with `body`."""
    cset("new", name, "--from", "lazy")
    file = cset.cwd / name
    file.write_text(file.read_text().replace(SEARCH, f"{before}\n{SEARCH}\n{body}"))
    return file


def line_of(file, words):
    return next(i for i, line in enumerate(file.read_text().splitlines(), 1) if words in line)


@pytest.mark.parametrize("parent", [[], ["--from", "lazy-sp"], ["--from", "seq-skiplist"]])
def test_a_new_file_runs_as_its_parent_does(cset, parent):
    def trace(algorithm):
        done = cset("-e", f"use {algorithm} 2; random --ops 4 --threads 1; save -")
        assert "warning" not in done.stderr
        return done.json["algorithm"], [{**event, "at": 0} for event in done.json["events"]]

    cset("new", "mine.c", *parent)
    assert trace("mine.c") == ("mine", trace(parent[1] if parent else "glock")[1])


def test_new_replaces_nothing(cset):
    (cset.cwd / "mine.c").write_text("precious")
    assert "exists already" in cset("new", "mine.c", status=2).stderr
    assert (cset.cwd / "mine.c").read_text() == "precious"
    assert "did you mean 'lazy'" in cset("new", "other.c", "--from", "lasy", status=2).stderr


def test_the_compilers_messages_come_through(cset):
    file = edited(cset, "return undeclared;")
    told = cset("use", "mine.c", status=2).stderr
    assert f"mine.c:{line_of(file, 'undeclared')}:8: error:" in told
    assert told.endswith("mine.c does not compile\n")
    assert "CC names" in cset("use", "mine.c", env={"CC": "./no-compiler"}, status=2).stderr


def test_no_shell_sees_the_path_and_nothing_is_left_behind(cset):
    name = "a $(touch hit) `touch hit`; é.c"
    (cset.cwd / name).write_text(f'#include "list/lazy.c"\n{ENDING}\n')
    cset("use", name, env={"TMPDIR": str(cset.cwd)})
    assert os.listdir(cset.cwd) == [name]


def test_a_copy_that_keeps_its_parents_name_stays_apart(cset, root):
    (cset.cwd / "lazy.c").write_text((root / "algos/list/lazy-sp.c").read_text())
    rows = cset("compare", "lazy.c", "lazy", "--runs", 5, "--json", "-").json["algorithms"]
    assert [(row["name"], row["properties"]["SP6"]["verdict"]) for row in rows] == [
        ("lazy.c", "held"),
        ("lazy", "violated"),
    ]


@pytest.mark.parametrize(
    "before, body, cause",
    [
        ("", "static int calls; if (++calls == 9) return false;", "calls' is a static"),
        ("_Thread_local int last;", "last = 1;", "'last' is a static or global"),
        ("#include <stdlib.h>", "if (rand() == 1) return false;", "calls rand"),
        ("#include <stdlib.h>", "if (key == 9) exit(1);", "calls exit"),
        ("__attribute__((constructor)) static void boom(void) { __builtin_trap(); }", "", "crash"),
    ],
)
def test_hidden_state_is_refused(cset, before, body, cause):
    edited(cset, body, before)
    assert cause in cset("use", "mine.c", status=2).stderr


def test_constants_and_printing_are_no_hidden_state(cset):
    before = '#include <stdio.h>\nconst char *const names[] = {"even", "odd"};'
    edited(cset, 'printf("%s key\\n", names[key & 1]);', before)
    done = cset("-e", "use mine.c 3; search 3 --json -")
    assert done.json["results"][0]["result"] and done.stderr == "odd key\n"


def test_faults_and_deadlocks_are_told_and_the_session_lives_on(cset, root):
    faults = {
        "null": "followed a null reference (test-engine.c:",
        "give": "which it does not hold (test-engine.c:",
        "overflow": "overflowed its stack",
        "bypass": "crashed on a bad pointer",
        "think": "endless local loop",
        "count_up": "ran away",
    }
    script = "".join(f"{name} 1; " for name in faults) + "add 1; add 1;"
    script += "thread A: both 0; thread B: both 1; play A B; audit; back; finish A B"
    told = cset("-e", f"use '{root}/tests/algos/test-engine.c'; {script}", status=1).stdout
    assert all(cause in told for cause in faults.values()) and "add 1 → 1" in told
    assert "deadlock: A waits for root.locks[1], which B holds (test-engine.c:" in told
    assert "deadlock-freedom" in told and told.endswith("B  return  null\n")


@pytest.mark.parametrize(
    "before, body, cause",
    [
        ("", "if (key == 2) { *(volatile int *)8 = 1; }", "crashed on a bad pointer"),
        ("#include <assert.h>", "assert(key != 2);", "assert(key != 2) failed"),
        pytest.param("", "while (key == 2) {}", "endless local", marks=pytest.mark.release_only),
    ],
)
def test_verify_finds_a_crash_and_its_line(cset, before, body, cause):
    file = edited(cset, body, before)
    told = cset("verify", "mine.c", "--ops", 1, "--check", "memory", status=1).stdout
    assert cause in told and "from {}, A: search 2; schedule A\n" in told
    assert f"mine.c:{line_of(file, body)}  {body}" in told


@pytest.mark.parametrize(
    "body, broken, cause",
    [
        ("while (key == 2 && READ(set->head)) {}", "deadlock-freedom", "in an endless loop"),
        pytest.param(
            "if (key == 2 && READ(set->head)) { return search_key(set, key); }",
            "memory-safety",
            "overflowed its stack",
            marks=pytest.mark.release_only,
        ),
        pytest.param(
            "while (key == 2) { (void)NEW(list); }",
            "memory-safety",
            "ran away",
            marks=pytest.mark.release_only,
        ),
    ],
)
def test_an_endless_operation_is_shrunk_and_replays(cset, body, broken, cause):
    file = edited(cset, body)
    row = cset("verify", "mine.c", "--ops", 1, "--json", "-", status=1).json["algorithms"][0]
    witness = row["properties"][broken]["witness"]
    assert cause in witness["text"] and witness["scenario"].startswith("from {}, A: search 2; sch")
    told = cset("-e", witness["replay"], status=1).stdout
    assert cause in told and f"mine.c:{line_of(file, body)}" in told


def test_inserts_that_cannot_build_the_initial_set_get_a_witness(cset):
    insert = SEARCH.replace("search", "insert")
    file = edited(cset, "")
    file.write_text(file.read_text().replace(insert, f"{insert} ASSERT(key != 2);"))
    for command in (["verify", "mine.c", "--random", 20], ["compare", "mine.c", "--runs", 8]):
        row = cset(*command, "--json", "-", status=1).json["algorithms"][0]
        replay = row["properties"]["memory-safety"]["witness"]["replay"]
        assert replay == "use mine.c; thread A: insert 2; play A; audit"
    assert "could not be set up" in cset("use", "mine.c", 2, status=2).stderr


@pytest.mark.parametrize(
    "instead, cause",
    [("", "begin-modify where end-parse is due"), ("END_PARSE(); READ(set->head);", "between")],
)
def test_misplaced_phase_marks_get_a_diagnosis_and_no_verdict(cset, instead, cause):
    file = edited(cset, "")
    file.write_text(file.read_text().replace("END_PARSE();", instead))
    done = cset("verify", "mine.c", status=2)
    assert re.search(rf"at mine.c:\d+: .*{cause}", done.stderr) and not done.stdout
    assert cause in cset("-e", done.stderr.partition(", in: ")[2], status=2).stderr


def test_a_loop_that_omits_a_variable_gets_no_verdict(cset):
    file = edited(cset, "")
    file.write_text(file.read_text().replace("LOOP(prev)", "LOOP()"))
    told = cset("verify", "mine.c", "--check", "linearizability", status=3).stdout
    assert "a LOOP omits a variable" in told and "held" not in told


def test_a_saved_trace_finds_its_source_and_notices_edits(cset):
    (cset.cwd / "work").mkdir()
    file = edited(cset, "", name="work/mine.c")
    cset("-e", "use mine.c 1; search 1; save run.json", cwd=file.parent)
    load = ["load", "work/run.json", "--json", "-"]
    assert cset(*load).json["restored"]
    assert not cset(*load, "--as-recorded").json["restored"]
    file.write_text(file.read_text().replace(SEARCH, SEARCH + "(void)READ(set->head);"))
    assert "has changed" in cset(*load).json["obstacle"]
    file.unlink()
    assert "neither here nor beside" in cset(*load).json["obstacle"]


def test_the_manual_names_the_whole_header_and_its_example_runs(cset, root):
    page = (root / "man/cset.3").read_text()
    macros = re.findall(r"^#define (\w+)\(", (root / "algos/cset.h").read_text(), re.MULTILINE)
    assert len(macros) > 40 and [name for name in macros if f"Fn {name}" not in page] == []
    (cset.cwd / "flags.c").write_text(re.search(r"^#include.*?(?=^\.Ed)", page, re.M | re.S)[0])
    assert cset("-e", "use flags.c 1 2; delete 1; contents --json -").json["keys"] == [2]
