"""./dev installs what is missing and nothing else. The package tools here are stand-ins."""

import shutil
import subprocess

import pytest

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
