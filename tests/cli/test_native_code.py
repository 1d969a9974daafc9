"""On real threads a walk is loads and a comparison: nothing is left of the tracing."""

import platform
import re
import subprocess

import pytest


@pytest.mark.release_only
@pytest.mark.skipif(platform.machine() != "x86_64", reason="reads x86-64 assembly")
@pytest.mark.parametrize("name", ["seq", "lazy", "vbl"])
def test_the_list_walk(build, name):
    compiled = build / "native" / "algos" / "list" / f"{name}.plain.o"
    command = ["objdump", "--disassemble=cset_search_", "--no-show-raw-insn", compiled]
    listing = subprocess.check_output(command, text=True)
    lines = re.findall(r"(\w+):\t(\w+) *(\w*)", listing)
    code = [(int(at, 16), op, rest) for at, op, rest in lines]
    assert not {"call", "lock", "mfence"} & {op for _, op, _ in code}
    end, start = next(
        (at, int(to, 16)) for at, op, to in code if op.startswith("j") and int(to, 16) < at
    )
    loop = [op for at, op, _ in code if start <= at < end]
    assert len(loop) <= 3 and set(loop) <= {"mov", "cmp"}
