"""The developers' tools. The package tools and the builds compared here are stand-ins."""

import shutil
import subprocess

import pytest

import compare_release

UTILITIES = ["bash", "env", "sed", "xargs", "sort", "echo", "cat", "dirname", "basename"]


@pytest.fixture
def dev(root, tmp_path):
    """Runs ./dev with only the given stand-ins and the basic utilities on the PATH."""

    def run(*arguments, **stand_ins):
        for name in UTILITIES:
            (tmp_path / name).symlink_to(shutil.which(name))
        for name, body in {"scons": "echo scons ran; exit 7", **stand_ins}.items():
            script = tmp_path / name.replace("_", "-")
            script.write_text(f"#!/bin/sh\n{body}\n")
            script.chmod(0o755)
        log = tmp_path / "log"
        log.touch()
        env = {"PATH": str(tmp_path), "LOG": str(log)}
        done = subprocess.run([root / "dev", *arguments], env=env, text=True, capture_output=True)
        return done, log.read_text().splitlines()

    return run


APT = 'echo "apt-get $*" >>"$LOG"'
ALL_BUT_SCONS = 'case "$*" in *" scons") exit 1;; *) echo installed;; esac'


def test_installs_only_what_is_missing_with_sudo(dev):
    sudo = 'echo sudo >>"$LOG"; exec "$@"'
    done, log = dev("demo", apt_get=APT, dpkg_query=ALL_BUT_SCONS, id="echo 1000", sudo=sudo)
    assert log[0] == log[2] == "sudo"
    assert log[1].endswith(" update") and log[3].endswith("--no-install-recommends scons")
    assert done.returncode == 7


def test_leaves_apt_alone_when_nothing_is_missing(dev):
    done, log = dev("demo", apt_get=APT, dpkg_query="echo installed")
    assert log == [] and "scons ran" in done.stdout


def test_says_what_to_run_without_root(dev):
    done, log = dev("demo", apt_get=APT, dpkg_query=ALL_BUT_SCONS, id="echo 1000")
    assert log == [] and done.returncode == 2 and "apt-get install scons" in done.stderr


def test_says_what_to_install_without_apt(dev):
    done, _ = dev("demo")
    assert "libreadline-dev" in done.stderr and "clang-tidy" not in done.stderr
    assert "scons ran" in done.stdout


def test_unknown_task_lists_the_real_ones(dev):
    done, _ = dev("dmeo")
    assert done.returncode == 2 and "'dmeo'" in done.stderr and "  demo " in done.stderr


@pytest.mark.parametrize("changed, places", [
    ("", []),
    ("echo more", ["output of cset go"]),
    ("echo more >&2", ["errors of cset go"]),
    ("exit 1", ["exit status of cset go"]),
    ("echo more >>saved", ["file saved"]),
    ("rm saved", ["file saved: only from the earlier build"]),
])
def test_compare_release_sees_each_difference_but_for_paths(tmp_path, changed, places):
    outcomes = []
    for name, last_line in ("earlier", ""), ("this", changed):
        program = tmp_path / name / "build/bin/cset"
        program.parent.mkdir(parents=True)
        program.write_text(f'#!/bin/sh\necho "$0" "$PWD" | tee saved\n{last_line}\n')
        program.chmod(0o755)
        outcomes.append(compare_release.run(["cset go"], tmp_path / name, tmp_path / "earlier"))
    shown = compare_release.differences(*outcomes, whole=False)
    assert [line.strip() for line in shown if not line.startswith("    ")] == places
