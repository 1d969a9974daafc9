"""A run survives saving and undoing, whatever its faults and its size."""

import json
import random
import resource
import signal
import subprocess
import time

import pytest

SETUPS = [
    "lazy 2",
    "seq 1 3",
    "fine-printed 2",
    "harris 1 2 --reclaim immediate",
    "michael 2 --reclaim hazard",
    "harris 1 3 --reclaim reuse",
    "leak.c 1 2 3 --reclaim epoch",
]


def random_commands(choose):
    def operation():
        return f"{choose.choice(['insert', 'delete', 'delete', 'search'])} {choose.randint(1, 3)}"

    for _ in range(choose.randint(1, 3)):
        yield from (f"thread {name}: {operation()}, {operation()}" for name in "AB")
        for _ in range(choose.randint(1, 6)):
            yield f"step {choose.choice('AB')} {choose.randint(1, 6)}"
        if choose.random() < 0.8:
            yield from (f"run --seed {choose.randint(1, 99)}", "contents", operation())


def test_every_run_audits_the_same_after_load_and_after_back(cset, root, sanitized):
    (cset.cwd / "leak.c").write_text((root / "tests/algos/test-leak.c").read_text())
    choose, lines, runs = random.Random(1), [], range(14 if sanitized else 140)
    for run in runs:
        lines += [f"use {SETUPS[run % len(SETUPS)]}", *random_commands(choose)]
        lines += [f"audit --json {run}.first", f"save {run}.json"]
        lines += [f"back {choose.choice([1, 3, 'all'])}", "forward all"]
        lines += [f"audit --json {run}.redone", f"load {run}.json", f"audit --json {run}.loaded"]
    cset("-i", stdin="\n".join(lines) + "\n", env={"CSET_HISTORY": ""})  # goes on after errors
    faults = []
    for run in runs:
        first, redone, loaded = (
            (cset.cwd / f"{run}.{when}").read_text().replace(f'"{run}.json"', '"session"')
            for when in ("first", "redone", "loaded")
        )
        assert first == redone == loaded, run
        faults.append(json.loads(first)["algorithms"][0]["properties"].get("memory-safety"))
    assert "is leaked" in str(faults) and None in faults
    assert sanitized or "after it was freed" in str(faults)


def keys(count):
    return " ".join(map(str, range(1, count + 1)))


def limited(cset, lines, limit, most):
    """The REPL under a limit on a resource."""
    return subprocess.run(
        [cset.path, "-i"],
        input=lines,
        text=True,
        capture_output=True,
        cwd=cset.cwd,
        env=cset.env | {"CSET_HISTORY": ""},
        preexec_fn=lambda: resource.setrlimit(limit, (most, most)),
    )


@pytest.mark.release_only
@pytest.mark.parametrize("name", ["lazy", "seq-skiplist", "seq-internal-bst"])
def test_many_keys(cset, name):
    """Quadratic work would take far longer."""
    line = f"use {name} {keys(10000)}; delete 7; search 0; contents --json -"
    found = cset("-", stdin=line, timeout=20)
    assert found.json["keys"] == [key for key in range(1, 10001) if key != 7]
    assert ("middle first" in found.stderr) == ("bst" in name)


SWEPT = """#include "cset.h"
#define delete_key sound_delete
#include "list/seq.c"
#undef delete_key
static bool delete_key(list *set, cset_key key) {
    window w = locate(set, key);
    if (!w.found)
        return false;
    node *next = READ(w.curr->next);
    WRITE(w.prev->next, key == 5 ? READ(next->next) : next);
    return true;
}
SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "greedy");
"""


@pytest.mark.release_only
def test_long_contents_are_what_searches_find(cset):
    """A delete that drops a second key shows if the run has it, and not if only the sweep does."""
    (cset.cwd / "greedy.c").write_text(SWEPT)
    lines = f"use greedy.c {keys(2100)}; contents --json a; delete 5; contents --json b"
    cset("-", stdin=lines)
    before, after = (set(json.loads((cset.cwd / name).read_text())["keys"]) for name in "ab")
    assert len(before) == 2100 and before - after == {5, 6}


@pytest.mark.release_only
def test_ctrl_c_stops_slow_contents(cset):
    (cset.cwd / "greedy.c").write_text(SWEPT)
    (cset.cwd / "s").write_text(f"use greedy.c {keys(30000)}; search 1; contents")
    process = subprocess.Popen([cset.path, "./s"], cwd=cset.cwd, stdout=subprocess.PIPE, text=True)
    process.stdout.readline()
    time.sleep(0.2)
    process.send_signal(signal.SIGINT)
    said = process.communicate(timeout=30)[0]
    assert process.returncode == 3 and "deadlock" not in said


@pytest.mark.release_only
@pytest.mark.parametrize("limit", [resource.RLIMIT_AS, resource.RLIMIT_DATA])
def test_the_repl_outlives_what_does_not_fit(cset, limit):
    start = '{"format":"cset-trace","version":1,"structure":"list","events":['
    call = '{"t":1,"ev":"invoke","op":"search","key":1},{"t":1,"ev":"return","result":false}'
    (cset.cwd / "big.json").write_text(start + ",".join([call] * 400000) + "]}")
    lines = "use lazy 1", "load big.json", "random --ops 200000", "search 1"
    lines += "random --ops 2000 --range 9999", "back", "audit", "use seq", "insert 2", ""
    done = limited(cset, "\n".join(lines), limit, 100 << 20)
    assert done.returncode == 0 and done.stderr.count("the free memory sets a limit of") == 2
    for sign in "search 1 → true", "the limit that the free memory sets", "insert 2 → true":
        assert sign in done.stdout
