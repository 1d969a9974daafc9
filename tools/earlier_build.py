"""Builds an earlier commit, once, for whatever compares today's programs with it."""

import argparse
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

TOP = Path(__file__).resolve().parents[1]
RELEASES = TOP / "build/releases"
LATEST_RELEASE = "09bdf3a"


def git(*arguments: str) -> "subprocess.CompletedProcess[bytes]":
    return subprocess.run(["git", "-C", str(TOP), *arguments], capture_output=True)


def build_commit(commit: str) -> Path:
    """The commit's source tree, with its programs in build/bin."""
    found = git("rev-parse", "--verify", "--quiet", "--end-of-options", f"{commit}^{{commit}}")
    if found.returncode:
        sys.exit(f"'{commit}' is no commit of this repository; see --help")
    tree = RELEASES / found.stdout.decode().strip()
    if not tree.exists():
        print(f"Building {commit} in {tree}", file=sys.stderr)
        RELEASES.mkdir(parents=True, exist_ok=True)
        # Only a finished build gets the name, so an interrupted one is never taken for it.
        partial = Path(tempfile.mkdtemp(dir=RELEASES))
        try:
            archive = git("archive", tree.name).stdout
            subprocess.run(["tar", "-x"], input=archive, cwd=partial, check=True)
            subprocess.run(["scons", "-Q", "-s"], cwd=partial, check=True)
            partial.rename(tree)
        finally:
            shutil.rmtree(partial, ignore_errors=True)
    return tree


def add_release_arguments(parser: argparse.ArgumentParser) -> None:
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("commit", nargs="?", metavar="COMMIT", help=f"default {LATEST_RELEASE}")
    choice.add_argument("--against", type=Path, metavar="DIR", help="a tree that is built already")


def chosen_release(options: argparse.Namespace) -> Path:
    tree: Path = options.against or build_commit(options.commit or LATEST_RELEASE)
    if not (tree / "build/bin/cset").is_file():
        sys.exit(f"{tree} has no build/bin/cset: run scons there")
    return tree.resolve()
