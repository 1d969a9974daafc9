"""A debugger's commands, on algorithms written with cset.h and on traces with no code."""

import json
import re

import pexpect
import pytest

RACE = "use lazy 10 20 30; thread A: delete 20; thread B: insert 25"


def run(cset, script, status=0):
    return cset("-e", f"{RACE}; {script}", status=status).stdout


def moved(cset, script, status=0):
    return cset("-e", f"{RACE}; {script} --json -", status=status).json


def events(cset, script):
    return cset("-e", f"{script}; save -").json["events"]


@pytest.fixture(scope="module")
def line(root):
    lines = (root / "algos/list/lazy.c").read_text().splitlines()
    return lambda text: next(number for number, each in enumerate(lines, 1) if text in each)


@pytest.mark.parametrize("command", ["c", "c A", "finish", "step 99", "until A return", "run"])
def test_a_breakpoint_stops_just_before_its_line(cset, line, command):
    place = f"lazy.c:{line('LOCK(w.curr->lock)')}"
    made = moved(cset, f"cancel B; break {place}; {command}")
    assert (made["outcome"], made["points"]) == ("paused", [1])
    assert made["events"][-1]["text"] == "lock 10.lock"
    assert made["remarks"][0] == f"breakpoint 1: A is at {place}"


@pytest.mark.parametrize("script", [
    "b remove_curr B; c",
    "b remove_curr; clear 1; c",
    "b remove_curr; clear remove_curr; c",
    "b remove_curr; watch 10.next; delete breakpoints; c",
    "b remove_curr; play A* B*",
    "watch 30.next; watch head.lock; c",
])
def test_a_point_that_is_not_met_stays_quiet(cset, script):
    made = moved(cset, script)
    assert made["outcome"] == "done" and "points" not in made
    assert [event["text"] for event in made["events"]].count("return true") == 2


def test_stopping_and_looking_change_no_step(cset):
    looking = "b validate; watch 10; c; bt; locals; p prev->next; list" + "; c" * 12
    assert events(cset, f"{RACE}; {looking}") == events(cset, f"{RACE}; finish A B")


@pytest.mark.parametrize("script, change", [
    ("watch 10.next", "A changed 10.next from node 20 to node 30"),
    ("watch 20.lock", "A changed 20.lock from free to held by A"),
    ("watch 25.next", "B changed 25.next from no value to node 30"),
    ("step A 2; watch prev", "A changed prev from head to node 10"),
])
def test_a_watchpoint_tells_the_change(cset, script, change):
    assert moved(cset, f"{script}; continue")["remarks"] == [f"watchpoint 1: {change}"]


def test_continue_keeps_the_schedule_that_was_undone(cset):
    raced = f"{RACE}; play 3A 6B 2A B* A* B*"
    assert events(cset, f"{raced}; back all; b validate; c; c; c; c; c") == events(cset, raced)


def test_continue_ends_at_a_deadlock_and_at_an_endless_spin(cset):
    leak = ("use lazy-leaked-lock; thread A: insert 1; thread B: insert 2; thread C: insert 0;"
            "step B 3; c A; c")
    assert "deadlock" in cset("-e", leak, status=1).stdout
    spin = "use ttas; thread A: acquire; thread B: acquire; continue"
    assert "B waits" in cset("-e", spin).stdout


def test_a_trace_with_no_code_has_points_and_fields(cset, line):
    trace = cset("-e", f"{RACE}; finish A B; save -").json
    del trace["run"]
    (cset.cwd / "t.json").write_text(json.dumps(trace))
    script = f"load t.json; back all; b lazy.c:{line('marked, true')}; watch 10.next; c; p 20; c"
    out = cset("-e", script).stdout
    assert re.search(r"breakpoint 1: A .*marked = true.*watchpoint 2: A changed", out, re.S)


@pytest.mark.parametrize("expression, value", [
    ("20.next", "node 30"),
    ("root.head->next.next.key", "20"),
    ("tail.next", "null"),
    ("*10.next", "{key = 20, next = node 30, marked = false, lock = free}"),
    ("10.lock", "held by A"),
    ("prev", "node 20"),
    ("A: prev->key", "10"),
])
def test_print(cset, expression, value):
    assert moved(cset, f"until A lock; step B 5; print {expression}")["value"] == value


@pytest.mark.parametrize("command, cause", [
    ("print 15", "no node has the key 15"),
    ("print #3", "write #7 as node#7"),
    ("print 20.nxt", "20 has no field 'nxt'; it has key, next, marked, lock"),
    ("print tail.next.key", "tail.next is null"),
    ("print 20.key + 1", "cannot read '+ 1'"),
    ("step; print curr", "only those that a LOOP names"),
    ("break lazy.c:9999", "has no line 9999"),
    ("break lasy.c:30", "did you mean 'lazy.c'?"),
    ("break doomed", "no line has one of cset.h's macros"),
    ("break validate if key == 2", "no condition"),
    ("clear 1", "there is no breakpoint or watchpoint 1"),
    ("step A; cancel A", "has no operation that has not begun"),
    ("screen", "needs a terminal"),
    ("edit", "then 'reload'"),
    ("stpe", "did you mean 'step'?"),
    ("mint", "'help' lists"),
    ("shop", "'help' lists"),
])
def test_a_refusal_names_its_cause(cset, command, cause):
    assert cause in cset("-e", f"{RACE}; {command}", status=2).stderr


def test_list_and_locals_follow_the_thread_into_another_file(cset):
    out = run(cset, "step B 3; list; locals; thread A; until A lock; list; backtrace B")
    assert re.search(r"B: insert 25 at sorted.h:\d+.*▶[^\n]*prev->next[^\n]*◀ B\n", out, re.S)
    assert "    prev = node 10\n" in out and "LOOP(prev = node 10)" in out
    assert re.search(r"▶ +LOCK\(w.curr->lock\);  ◀ A\n", out)


def test_a_bare_step_goes_on_with_the_last_thread(cset):
    assert (events(cset, f"{RACE}; step; step B; s; step 2; back; step; thread A; n")
            == events(cset, f"{RACE}; play A 4B A"))


def test_cancel_leaves_a_run_that_never_had_the_operation(cset):
    script = f"{RACE}; thread A: search 1, search 2; step A 3; step B; cancel; cancel A all; c"
    assert cset("-e", f"{script}; save -").json == cset("-e", f"{RACE}; play 3A B; c; save -").json


def test_display_redraws_after_steps_alone(cset):
    out = run(cset, "display; display 10.lock; step; echo then; back; undisplay 1; until A lock")
    assert out.count("head → 10") == 3 and out.count("10.lock = free") == 3
    assert "\nthen\n" in out and out.endswith("10.lock = held by A\n")


def test_delete_with_a_number_still_means_the_key(cset):
    done = cset("-e", "use lazy 1; b validate; delete 1; pause; info b")
    assert "delete 1 → true" in done.stdout and "breakpoint 1 at" in done.stdout.splitlines()[-1]
    assert "'clear 1'" in done.stderr


def test_a_script_or_an_operation_keeps_a_debuggers_name(cset, root):
    for name in "list", "c", "bt":
        (cset.cwd / name).write_text("use lazy; insert 1")
        assert "insert 1 → true" in cset(name).stdout
    (cset.cwd / "own.c").write_text("""#include "cset.h"
        typedef struct { SHARED(long) n; } box;
        DESCRIBE(box, n);
        static box *create(void) { return NEW(box); }
        static cset_result clear(void *root, cset_key key) { return INTEGER_RESULT(42); }
        OBJECT_ALGORITHM(box, create, .operations = OPERATIONS({"clear", clear, false, false}));""")
    assert "clear → 42" in cset("-e", "use own.c; clear").stdout


def test_tab_completes_thread_past_threads(cset):
    assert cset("--complete", "", "thr").stdout == "thread\n"
    assert cset("--complete", "", "threads").stdout == "threads\n"


def spawn(cset, *arguments):
    child = pexpect.spawn(str(cset.path), list(arguments), cwd=cset.cwd, env=cset.env,
                          encoding="utf-8", timeout=60, dimensions=(24, 80))
    child.delaybeforesend = None
    return child


def test_pause_waits_and_enter_repeats_only_a_step(cset):
    child = spawn(cset, "-i", "-e", f"{RACE}; pause Ready?; echo went on")
    assert child.expect_exact(["Ready?", "went on"]) == 0
    for line in "", "step B", "", "search 10", "", "save t.json; quit":
        child.sendline(line)
        child.expect_exact(["lazy> ", pexpect.EOF])
    child.close()
    saved = json.loads((cset.cwd / "t.json").read_text())["events"]
    assert saved == events(cset, f"{RACE}; step B 2; search 10")


def test_the_screen_is_driven_by_keys(cset):
    child = spawn(cset, "-e", f"{RACE}; screen; save t.json")
    child.expect_exact("not started")
    child.send("AAB \t u:break remove_curr\nc")
    child.expect_exact("WRITE(w.curr->marked, true);")
    child.send("q")
    child.expect(pexpect.EOF)
    assert child.wait() == 0
    saved = json.loads((cset.cwd / "t.json").read_text())["events"]
    assert saved == events(cset, f"{RACE}; play 2A 2B; b remove_curr; c A")


@pytest.mark.parametrize("model, sentence", [
    ("tso", "A's buffer holds root.turn = 1"),
    ("c11", "B may still read root.turn = 0, by B:old"),
])
def test_print_and_the_screen_show_weak_memory(cset, model, sentence):
    (cset.cwd / "own.c").write_text("""#include "cset.h"
        typedef struct { SHARED(long) turn; SHARED(long) other; } box;
        DESCRIBE(box, turn, other);
        static box *create(void) { return NEW(box); }
        static cset_result go(void *root, cset_key key) {
            box *b = root;
            if (key) WRITE_EXPLICIT(b->turn, 1, relaxed);
            return INTEGER_RESULT(READ_EXPLICIT(b->turn, relaxed));
        }
        OBJECT_ALGORITHM(box, create, .operations = OPERATIONS({"go", go, true, false}));""")
    start = f"use own.c --memory-model {model}; thread A: go 1; thread B: go 0; play B 2A"
    out = cset("-e", f"{start}; p root.other; p root.turn").stdout
    assert re.search(rf"root.other = 0\n  root.turn = \d\n    {sentence}\n", out)
    choice = "A:flush" if model == "tso" else "B:old"
    child = spawn(cset, "-e", f"{start}; thread {choice[0]}; screen; save t.json")
    child.expect_exact(f"1 {choice}")
    child.send("1q")
    child.expect(pexpect.EOF)
    saved = json.loads((cset.cwd / "t.json").read_text())["events"]
    assert saved == events(cset, f"{start}; play {choice}")
