"""Fixtures that run the built programs: `pytest [--build build/sanitize] tests/cli`."""

import json
import os
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

import pytest

from run_tests import FEWER_PAGE_FAULTS

ROOT = Path(__file__).resolve().parents[2]
SANITIZER_STATUS = 99  # the default, 1, would pass for a violated property


def pytest_addoption(parser):
    parser.addoption("--build", default=str(ROOT / "build"), help="the build folder to test")


def is_sanitized(config):
    return Path(config.getoption("--build")).resolve().name in ("sanitize", "thread")


def pytest_collection_modifyitems(config, items):
    if is_sanitized(config):
        items[:] = [item for item in items if not item.get_closest_marker("release_only")]


@dataclass
class Result:
    returncode: int
    stdout: str
    stderr: str

    @property
    def json(self):
        return json.loads(self.stdout)


@dataclass
class Program:
    """Call it with a command line. `path`, `env` and `cwd` serve tests that start it themselves."""

    path: Path
    env: dict
    cwd: Path

    def __call__(self, *arguments, status=0, stdin="", env=None, cwd=None, timeout=120):
        """Fails the test on a crash, or on an exit status other than `status` (None takes any)."""
        command = [str(self.path), *map(str, arguments)]
        done = subprocess.run(
            command,
            input=stdin.encode() if isinstance(stdin, str) else stdin,
            capture_output=True,
            env={**self.env, **(env or {})},
            cwd=cwd or self.cwd,
            timeout=timeout,
        )
        output = (stream.decode(errors="backslashreplace") for stream in (done.stdout, done.stderr))
        result = Result(done.returncode, *output)
        story = f"{command} exited {result.returncode}\n{result.stdout[-2000:]}\n{result.stderr}"
        assert result.returncode >= 0 and result.returncode != SANITIZER_STATUS, story
        assert status in (None, result.returncode), story
        return result


def environment(home):
    kept = {name: os.environ[name] for name in ("PATH", "CC", "TMPDIR") if name in os.environ}
    return {
        **kept,
        "HOME": str(home),
        "LANG": "C.UTF-8",
        "TERM": "xterm",
        "ASAN_OPTIONS": f"exitcode={SANITIZER_STATUS}:{FEWER_PAGE_FAULTS}",
        "TSAN_OPTIONS": f"exitcode={SANITIZER_STATUS}",
        "UBSAN_OPTIONS": f"exitcode={SANITIZER_STATUS}:print_stacktrace=1",
    }


@pytest.fixture(scope="session")
def root():
    """The top of the source tree."""
    return ROOT


@pytest.fixture(scope="session")
def build(request):
    return Path(request.config.getoption("--build")).resolve()


@pytest.fixture(scope="session")
def sanitized(request):
    """Whether the programs run under a sanitizer, where a test should choose a smaller size."""
    return is_sanitized(request.config)


@pytest.fixture(scope="session")
def program(build, tmp_path_factory):
    """Makes a Program with a HOME of its own, for fixtures that outlive one test."""

    def make(name, cwd=None):
        home = tmp_path_factory.mktemp("home")
        return Program(build / "bin" / name, environment(home), cwd or home)

    return make


@pytest.fixture(scope="session")
def brief_labs(tmp_path_factory):
    """A copy of labs/ in which few runs follow each search, since those take most of a grade."""
    folder = shutil.copytree(ROOT / "labs", tmp_path_factory.mktemp("brief") / "labs")
    for path in folder.glob("*/lab.json"):
        description = json.loads(path.read_text())
        fewer = {"runs": 30} if "runs" in description else {}
        if description["kind"] == "code":
            path.write_text(json.dumps({**description, "follow_up": 3, **fewer}))
    return folder


@pytest.fixture
def cset(program, tmp_path):
    return program("cset", tmp_path)


@pytest.fixture
def cset_audit(program, tmp_path):
    return program("cset-audit", tmp_path)
