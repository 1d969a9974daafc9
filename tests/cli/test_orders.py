"""The _EXPLICIT macros of cset.h: what they compile to, and what does not compile."""

import re
import shutil
import subprocess

import pytest

pytestmark = pytest.mark.release_only

BOX = """
#define LOAD 1
#define FENCE 2
#define ACQUIRE 3
#include "cset.h"
typedef struct { SHARED(int) x; FIXED(int) fixed; } box;
DESCRIBE(box, x, fixed);
static box *create(void) { return NEW(box); }
cset_result acquire(void *root, cset_key key) {
    box *b = root;
    %s
    return INTEGER_RESULT(key);
}
OBJECT_ALGORITHM(box, create, .operations = OPERATIONS({"go", acquire, false, false}));
"""
# A statement, and the instruction that LLVM has for it.
ACCESSES = {
    "WRITE_EXPLICIT(b->x, 1, relaxed)": "store monotonic",
    "WRITE_EXPLICIT(b->x, 2, memory_order_release)": "store release",
    "key += READ_EXPLICIT(b->x, acquire)": "load acquire",
    "key += PROTECT_EXPLICIT(0, b->x, relaxed)": "load monotonic",
    "FENCE_EXPLICIT(acq_rel)": "fence acq_rel",
    "key += CAS_EXPLICIT(b->x, 2, 3, release, relaxed)": "cmpxchg release monotonic",
    "key += WEAK_CAS_EXPLICIT(b->x, 0, 9, release, acquire)": "cmpxchg weak acq_rel acquire",
    "key += SWAP_EXPLICIT(b->x, 4, acquire)": "atomicrmw acquire",
    "key += FETCH_ADD_EXPLICIT(b->x, 1, relaxed)": "atomicrmw monotonic",
    "key += FETCH_OR_EXPLICIT(b->x, 2, seq_cst)": "atomicrmw seq_cst",
    "key += CAS(b->x, 7, 8)": "cmpxchg seq_cst seq_cst",
    "WRITE(b->x, READ(b->fixed))": "store seq_cst",
}
ALL = BOX % "".join(f"{each};\n" for each in ACCESSES)


def test_under_sc_they_are_the_plain_accesses(cset, tmp_path):
    (tmp_path / "box.c").write_text(ALL)
    result = cset("-e", "use box.c; go; trace")
    assert re.search(r"return +18\n", result.stdout) and "fence" not in result.stdout
    assert not result.stderr


@pytest.mark.skipif(not shutil.which("clang"), reason="reads LLVM's code")
def test_real_threads_get_the_same_orders(root):
    command = ["clang", "-xc", "-", "-S", "-emit-llvm", "-o-", "-DCSET_NATIVE", f"-I{root}/algos"]
    code = subprocess.run(command, input=ALL, text=True, capture_output=True, check=True).stdout
    body = re.search(r"@acquire\(.*?\n}", code.split("\ndefine", 1)[1], re.DOTALL)[0]
    orders = "monotonic|acquire|release|acq_rel|seq_cst"
    atomics = [line for line in body.splitlines()[1:] if re.search(rf" ({orders})\b", line)]
    words = rf"\b(load|store|fence|cmpxchg|weak|atomicrmw|{orders})\b"
    assert [" ".join(re.findall(words, line)) for line in atomics] == list(ACCESSES.values())


@pytest.mark.parametrize("statement, complaint", [
    ("READ_EXPLICIT(b->x, release)", "the order of a read must be relaxed, acquire or seq_cst"),
    ("READ_EXPLICIT(b->x, consume)", "the order of a read must be"),
    ("WRITE_EXPLICIT(b->x, 1, acq_rel)", "the order of a write must be"),
    ("CAS_EXPLICIT(b->x, 0, 1, release, release)", "a CAS that fails only reads"),
    ("SWAP_EXPLICIT(b->x, 1, 2)", "the order must be relaxed, acquire, release"),
    ("FENCE_EXPLICIT(relaxed)", "the order of a fence must be"),
    ("READ_EXPLICIT(b->fixed, acquire)", "a FIXED field takes no order"),
    ("READ_EXPLICIT(&b->x, acquire)", "takes the field itself"),
])  # fmt: skip
def test_an_order_that_makes_no_sense_does_not_compile(cset, tmp_path, statement, complaint):
    (tmp_path / "box.c").write_text(BOX % f"{statement};")
    first = cset("-e", "use box.c", status=2).stderr.splitlines()[0]
    assert first.startswith("box.c:11: ") and complaint in first


def test_a_file_declares_its_model(cset, tmp_path):
    def declaring(name):
        declared = BOX.replace(".operations", f'.memory_model = "{name}", .operations')
        (tmp_path / "box.c").write_text(declared % "(void)b;")
        return ["verify", "box.c", "--ops", 1, "--json", "-"]

    assert cset(*declaring("tso")).json["algorithms"][0]["memory_model"] == "tso"
    assert 'must be "sc", "tso" or "c11"' in cset(*declaring("rc11"), status=2).stderr
