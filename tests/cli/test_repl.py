"""The REPL, driven through a pseudo-terminal."""

import re
import shutil
import signal
import subprocess

import pexpect
import pytest

UP = "\x1b[A"


class Terminal:
    def __init__(self, cset, **env):
        self.child = pexpect.spawn(
            str(cset.path), cwd=cset.cwd, env={**cset.env, **env}, encoding="utf-8", timeout=120
        )
        self.child.delaybeforesend = None
        self.child.expect_exact("cset> ")

    def type(self, keys, prompt):
        """What it prints up to the next fresh prompt."""
        self.child.send(keys)
        self.child.expect(rf"\n(\x1b\[[?0-9]*[hl]|\r)*{prompt}> ")
        return self.child.before

    def leave(self, keys="\x04"):
        self.child.send(keys)
        self.child.expect(pexpect.EOF)
        return self.child.wait()


@pytest.fixture
def repl(cset):
    terminal = Terminal(cset)
    yield terminal
    terminal.child.close(force=True)


def test_completes_commands_algorithms_flags_events_and_files(repl, cset):
    repl.type("us\tmich\t1\r", "michael")
    assert "seed 7" in repl.type("rand\t--se\t7\r", "michael")
    assert "end-parse" in repl.type("thr\tA: ins\t5; unt\tA end-p\t\r", "michael")
    repl.type("save 'a long name.json'; use seq\r", "seq")
    assert "run again" in repl.type("load a\t\r", "michael")


def test_completes_a_model_and_a_steps_choice(repl):
    repl.type("use lazy-ra --memory-model t\t; thread A: insert 5; step A 9\r", "lazy-ra")
    assert "flush   head.next" in repl.type("play A:\t\r", "lazy-ra")


def test_history_outlives_the_run(repl, cset):
    repl.type("use lazy; insert 4\r", "lazy")
    repl.type("insert 5\r", "lazy")
    assert "insert 5 → false" in repl.type(UP + "\r", "lazy")
    assert repl.leave() == 0
    later = Terminal(cset)
    assert "insert 4 → true" in later.type(UP + UP + "\r", "lazy")
    assert later.leave("quit\r") == 0


def test_a_line_for_the_shell_works_at_the_prompt(repl):
    repl.type("cset use lazy 10\r", "lazy")
    assert "true" in repl.type("  cset -e 'use harris 7; search 7'\r", "harris")
    assert "unknown command 'cset'" in repl.type("cset\r", "harris")


def test_ctrl_c_drops_the_line(repl):
    repl.type("use lazy\r", "lazy")
    repl.child.send("insert 1")
    repl.child.expect_exact("insert 1")
    repl.type("\x03", "lazy")
    assert "search 1 → false" in repl.type("search 1\r", "lazy")


def test_ctrl_c_stops_the_command_and_not_the_repl(repl):
    repl.child.send("use lazy; insert 1; random --ops 20000 --range 100000; use seq\r")
    repl.child.expect_exact("→ true")
    assert "interrupted" in repl.type("\x03", "lazy")
    repl.type("use harris\r", "harris")
    assert repl.leave() == 0


def test_no_error_ends_the_repl_or_changes_its_state(repl, cset):
    repl.type("use lazy 1; thread A: insert 2; step A 2; save before.json\r", "lazy")
    for wrong in [
        "use lasy",
        "use seq 1 x",
        "insert 3 99999999999999999999",
        "thread A: delete 1, frob 2",
        "play A Q",
        "load missing.json",
        "step A --json /dev/full",
        "back --json /dev/full",
        "random --json /dev/full",
        "save 'unclosed",
    ]:
        repl.type(wrong + "\r", "lazy")
    repl.type("save after.json\r", "lazy")
    assert (cset.cwd / "after.json").read_text() == (cset.cwd / "before.json").read_text()
    assert repl.leave() == 0


def test_colour_only_on_a_terminal_and_without_no_color(repl, cset):
    command, bold = "use lazy; thread A: insert 1; finish A\r", "\x1b[1m"
    assert bold in repl.type(command, "lazy")
    plain = Terminal(cset, NO_COLOR="1")
    assert bold not in plain.type(command, "lazy")
    assert plain.leave() == 0
    assert "\x1b" not in cset("-e", command).stdout


def test_reload_picks_up_edits_and_survives_bad_ones(repl, cset):
    assert "built in" in repl.type("use lazy; reload\r", "lazy")
    repl.type("new mine.c --from lazy; use mine.c 1; insert 2\r", "mine")
    file = cset.cwd / "mine.c"
    code = file.read_text()
    file.write_text(code + "nonsense")
    assert "does not compile" in repl.type("reload\r", "mine")
    assert "search 2 → true" in repl.type("search 2\r", "mine")
    file.write_text(code.replace("return w.found &&", "return w.found && key != 1 &&"))
    told = repl.type("reload; search 1 2\r", "mine")
    assert "search 1 → false" in told and "search 2 → true" in told


@pytest.mark.release_only
@pytest.mark.skipif(not shutil.which("clang"), reason="plain C needs clang")
def test_reload_sees_an_edit_to_any_source_of_plain_c(repl, cset):
    (cset.cwd / "mine.c").write_text(
        "// cset: sources more.c\nlong more(void);\nlong cset_ask(void) { return more(); }\n"
    )
    (cset.cwd / "more.c").write_text("long more(void) { return 41; }\n")
    assert "has not changed" in repl.type("use mine.c; reload\r", "mine")
    (cset.cwd / "more.c").write_text("long more(void) { return 42; }\n")
    assert "42" in repl.type("reload; thread A: ask; run\r", "mine")


def test_no_function_of_ours_takes_the_place_of_one_of_readlines(cset):
    def functions(file):
        listed = subprocess.check_output(["nm", "-D", "--defined-only", file], text=True)
        return {line.split()[2] for line in listed.splitlines() if line.split()[1] == "T"}

    if not shutil.which("ldd"):
        pytest.skip("needs ldd")
    libraries = subprocess.check_output(["ldd", cset.path], text=True)
    for library in re.findall(r"/\S*lib(?:readline|tinfo)\S*", libraries):
        assert not functions(cset.path) & functions(library)


def test_verify_shows_progress_and_reports_on_ctrl_c(repl):
    repl.child.send("verify lazy --threads 6 --ops 4 --keys 6 --check linearizability\r")
    repl.child.expect("░.*states")
    told = repl.type("\x03", "cset")
    assert "cut short" in told and "unknown" in told
    assert "is loaded" in repl.type("verify seq --ops 1 --check linearizability\r", "seq")
    assert "undid 1 step" in repl.type("back\r", "seq")


def test_sigterm_gives_the_terminal_back(repl):
    repl.child.send("use la")
    repl.child.expect_exact("use la")
    assert not repl.child.getecho()
    repl.child.kill(signal.SIGTERM)
    repl.child.expect(pexpect.EOF)
    assert repl.child.getecho()
    repl.child.wait()
    assert repl.child.signalstatus == signal.SIGTERM


def test_editing_goes_on_after_ctrl_z_and_fg(cset):
    env = cset.env | {"PS1": "shell$ "}
    shell = pexpect.spawn("bash", ["--norc", "-i"], cwd=cset.cwd, env=env, encoding="utf-8")
    shell.delaybeforesend = None
    for keys, shown in [
        ("", "shell$ "),
        (f"{cset.path}\r", "cset> "),
        ("use mich", "use mich"),
        ("\x1a", "Stopped"),
        ("fg\r", "cset> use mich"),
        ("\t", "ael"),  # with no Enter, so the terminal passes each key on
        ("\r", "michael> "),
    ]:
        shell.send(keys)
        shell.expect_exact(shown)
    shell.close(force=True)


def test_a_resize_redraws_the_line(repl):
    repl.child.send("use lazy 1 2 3")
    repl.child.expect_exact("1 2 3")
    repl.child.setwinsize(24, 50)
    repl.child.expect_exact("cset> use lazy 1 2 3")
