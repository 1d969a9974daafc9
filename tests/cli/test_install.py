"""cset as users get it: from the Debian package, and from a clone. It runs outside the checkout."""

import os
import shutil
import subprocess
from dataclasses import replace

import pytest

pytestmark = pytest.mark.release_only


def run(*command, cwd):
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def files_in(folder):
    return {str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file()}


def use_installed(prefix, cset):
    cset = replace(cset, path=prefix / "bin/cset")
    cset_audit = replace(cset, path=prefix / "bin/cset-audit")
    assert len(cset("compare", "--json", "-").json["algorithms"]) == 15
    cset("new", "mine.c", "--from", "lazy")
    run("cc", "-fsyntax-only", f"-I{prefix}/include", "mine.c", cwd=cset.cwd)
    [verified] = cset("verify", "mine.c", "--ops", 1, "--json", "-").json["algorithms"]
    assert verified["exploration"]["complete"]
    assert verified["properties"]["linearizability"]["verdict"] == "held"
    if shutil.which("clang"):
        (cset.cwd / "plain.c").write_text("int cset_get(void) { return 6 * 7; }")
        assert "42" in cset("-e", "use plain.c; do get").stdout
    cset("lab", "sp-search")
    assert (cset.cwd / "sp-search.c").exists()
    solution = prefix / "share/cset/labs/lose-insert/solution.cset"
    graded = cset("grade", "lose-insert", solution, "--json", "-").json
    assert graded["grades"][0]["score"] == graded["points"] > 0
    examples = prefix / "share/cset/examples"
    run("cc", "-pthread", f"-I{prefix}/include", examples / "recorded_list.c", cwd=cset.cwd)
    run("./a.out", "mine.json", cwd=cset.cwd)
    assert "my-list" in cset_audit("mine.json", examples, status=1).stdout
    assert {"man1/cset.1", "man3/cset-record.3", "man5/cset-trace.5"} <= {
        page.removesuffix(".gz") for page in files_in(prefix / "share/man")
    }


def test_package(root, cset, tmp_path):
    if not shutil.which("dpkg-deb"):
        pytest.skip("this is not Debian")
    run(root / "dev", "package", "out", cwd=tmp_path)
    [package] = (tmp_path / "out").iterdir()
    assert "libcjson" in run("dpkg-deb", "--field", package, "Depends", cwd=tmp_path)
    run("dpkg-deb", "--extract", package, "a root", cwd=tmp_path)
    use_installed(tmp_path / "a root/usr", cset)


@pytest.mark.skipif("CSET_TEST_CLONE" not in os.environ, reason="./dev check-install builds it")
def test_clone(root, cset, tmp_path):
    run("git", "clone", "--quiet", root.as_uri(), "clone", cwd=tmp_path)
    run("scons", "install", f"PREFIX={tmp_path}/prefix", cwd=tmp_path / "clone")
    shutil.rmtree(tmp_path / "clone")
    use_installed(tmp_path / "prefix", cset)


def test_uninstall_removes_only_its_own(root, build, tmp_path):
    where = "-Q", f"OUT={os.path.relpath(build, root)}", "PREFIX=/opt/x", f"DESTDIR={tmp_path}"
    run("scons", "install", *where, cwd=root)
    prefix = tmp_path / "opt/x"
    assert {"include/cset.h", "share/bash-completion/completions/cset"} <= files_in(prefix)
    others = {"bin/other", "share/cset/examples/mine.json"}
    for name in others:
        (prefix / name).touch()
    run("scons", "uninstall", *where, cwd=root)
    assert files_in(prefix) == others and not (prefix / "include/cset").exists()


@pytest.mark.parametrize(
    "line, offered",
    [
        ("cset compa", ["compare"]),
        ("cset --ver", ["--version"]),
        ("cset compare lazy vb", ["vbl"]),
        ("cset compare --js", ["--json"]),
        ("cset compare --require=SP1,SP9", ["SP1,SP9"]),
        ("cset-audit --par", ["--partial"]),
        ("cset-audit --require SP2,lin", ["SP2,linearizability"]),
        ("cset-audit --require SP2 l", []),
    ],
)
def test_shell_completion(root, build, line, offered):
    script = """PATH=$1:$PATH COMP_LINE=$2 COMP_POINT=${#2}
                . "$0"; _cset ${2%% *}; echo ${COMPREPLY[@]}"""
    completion = root / "tools/packaging/completion.bash"
    assert run("bash", "-c", script, completion, build / "bin", line, cwd=root).split() == offered
