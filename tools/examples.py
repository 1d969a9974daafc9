"""Runs the examples that a page shows, and rewrites the output of those that have gone stale.

An example is a `console` block in Markdown, or a literal block of a manual page. A line that starts
with "$ " goes to the shell. A line that starts with a prompt such as "lazy> " is typed at the REPL,
and a block whose first prompt is "cset> " starts a new one. The lines below are the output, where
an ellipsis stands for anything.
"""

import difflib
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import pexpect

from roff import from_roff, to_roff

TOP = Path(__file__).resolve().parents[1]
OPENS = re.compile(r"```console$|\.EX$|\.Bd -literal")
CLOSES = re.compile(r"```$|\.EE$|\.Ed$")
PROMPT = r"[a-z][\w.+-]*> "
COMMAND = re.compile(rf"(\$ |{PROMPT})(.+)")
TERMINAL_CODES = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]")
TIMEOUT = 120


@dataclass
class Example:
    line: int  # of the command, from 1
    prompt: str
    command: str
    opens_block: bool
    shown: list[str] = field(default_factory=list)


def pages() -> list[Path]:
    found = [TOP / "README.md", *TOP.glob("docs/**/*.md"), *TOP.glob("labs/**/*.md")]
    return sorted(page for page in [*found, *TOP.glob("man/*.[1-8]")] if examples_in(page))


def examples_in(page: Path) -> list[Example]:
    examples: list[Example] = []
    block_start = None
    for number, source in enumerate(page.read_text().splitlines(), 1):
        line = source if page.suffix == ".md" else from_roff(source)
        if block_start is None:
            block_start = len(examples) if OPENS.match(source) else None
        elif CLOSES.match(source):
            block_start = None
        elif typed := COMMAND.fullmatch(line):
            examples.append(Example(number, typed[1], typed[2], len(examples) == block_start))
        elif len(examples) > block_start:
            examples[-1].shown.append(line)
    return examples


def tidied(lines: list[str]) -> str:
    return "\n".join(line.rstrip() for line in lines).strip("\n")


def is_gap(line: str) -> bool:
    return line.strip() in ("…", "...")


def matches(shown: list[str], printed: list[str]) -> bool:
    def pattern(line: str) -> str:
        if is_gap(line):
            return r"(?:.*\n)*?"
        return ".*".join(map(re.escape, line.split("…"))) + r"\n"

    wanted = "".join(map(pattern, tidied(shown).split("\n")))
    return re.fullmatch(wanted, tidied(printed) + "\n") is not None


def mended(shown: list[str], printed: list[str]) -> list[str]:
    """What was printed, still abridged as on the page if putting single lines right is enough."""

    def nearest(line: str) -> str:
        if is_gap(line) or any(matches([line], [real]) for real in printed):
            return line
        return next(iter(difflib.get_close_matches(line, printed, n=1)), line)

    abridged = list(map(nearest, shown))
    return abridged if matches(abridged, printed) else tidied(printed).splitlines()


def on_screen(output: str) -> list[str]:
    lines = TERMINAL_CODES.sub("", output).split("\n")
    return [line.rstrip("\r").rpartition("\r")[2] for line in lines]


class Desk:
    """A scratch folder that looks like the top of the tree, with a shell and a REPL in it."""

    def __init__(self, folder: Path, build: Path):
        for entry in TOP.iterdir():
            if entry.is_dir() and not entry.name.startswith("."):
                (folder / entry.name).symlink_to(build if entry.name == "build" else entry)
        self.folder = folder
        self.program = build / "bin" / "cset"
        path = f"{self.program.parent}{os.pathsep}{os.environ['PATH']}"
        self.env = {"PATH": path, "HOME": str(folder), "LANG": "C.UTF-8", "TERM": "dumb"}
        self.repl: pexpect.spawn | None = None
        self.prompt = ""

    def shell(self, command: str) -> list[str]:
        done = subprocess.run(
            ["bash", "-c", f"exec 2>&1; {command}"],
            cwd=self.folder,
            env=self.env,
            input=b"",
            stdout=subprocess.PIPE,
            timeout=TIMEOUT,
        )
        return on_screen(done.stdout.decode())

    def await_prompt(self, repl: pexpect.spawn) -> list[str]:
        ended = repl.expect([rf"(?:^|[\r\n])({PROMPT})$", pexpect.EOF], timeout=TIMEOUT)
        self.prompt = "" if ended else repl.match[1]
        return on_screen(repl.before)

    def open_repl(self) -> pexpect.spawn:
        self.close()
        self.repl = pexpect.spawn(
            str(self.program), cwd=self.folder, env=self.env, encoding="utf-8", dimensions=(50, 100)
        )
        self.repl.delaybeforesend = self.repl.ptyproc.delayafterclose = 0
        self.await_prompt(self.repl)
        return self.repl

    def run(self, example: Example) -> tuple[str, list[str]]:
        """The prompt that the command was typed at, and what it printed."""
        if example.prompt == "$ ":
            return example.prompt, self.shell(example.command)
        fresh = example.opens_block and example.prompt == "cset> "
        repl = self.repl if self.repl and self.prompt and not fresh else self.open_repl()
        prompt = self.prompt
        repl.sendline(example.command)
        return prompt, self.await_prompt(repl)[1:]

    def close(self) -> None:
        if self.repl:
            self.repl.close(force=True)


def stale_examples(page: Path, build: Path) -> Iterator[tuple[Example, list[str]]]:
    """Each example that differs from what happens, with the lines that should stand there."""
    with tempfile.TemporaryDirectory() as folder:
        desk = Desk(Path(folder), build)
        try:
            for example in examples_in(page):
                prompt, printed = desk.run(example)
                if prompt != example.prompt or not matches(example.shown, printed):
                    yield example, [prompt + example.command, *mended(example.shown, printed)]
        finally:
            desk.close()


def refresh(page: Path, build: Path) -> None:
    lines = page.read_text().splitlines()
    for example, fresh in reversed(list(stale_examples(page, build))):
        print(f"{page}:{example.line}: rewrote the output of `{example.command}`")
        start, end = example.line - 1, example.line + len(example.shown)
        lines[start:end] = fresh if page.suffix == ".md" else map(to_roff, fresh)
    page.write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    for name in map(Path, sys.argv[1:]) if sys.argv[1:] else pages():
        refresh(name, TOP / "build")
