"""Plain C through every command: the cases of tests/plain/, and the examples."""

import json
import shutil
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(not shutil.which("clang"), reason="plain C needs clang")

TOP = Path(__file__).resolve().parents[2]
CASES, EXAMPLES = TOP / "tests/plain", TOP / "examples/plain"
EXPECTED = json.loads((CASES / "expected.json").read_text())
FAILURES = ["linearizability", "memory-safety", "deadlock-freedom"]
SMALL = ("--threads", 2, "--ops", 1, "--keys", 2, "--jobs", 1)
FEW_RUNS = ("--runs", 40, "--jobs", 1)


def verdicts(algorithm):
    return {name: found["verdict"] for name, found in algorithm["properties"].items()}


def copy_cases(tmp_path, *names):
    for name in names:
        shutil.copy(CASES / name, tmp_path)


@pytest.mark.release_only
@pytest.mark.parametrize("name", EXPECTED)
def test_each_case_gets_its_verdicts(cset, name):
    case = EXPECTED[name]
    flags = ("--check", ",".join(FAILURES), "--json", "-")
    done = cset("verify", CASES / name, *SMALL, *flags, status=1 if case["violates"] else 0)
    found = verdicts(done.json["algorithms"][0])
    assert all(found[broken] == "violated" for broken in case["violates"])
    assert case["violates"] or all(found[each] == "held" for each in FAILURES)


@pytest.mark.release_only
@pytest.mark.parametrize("name", [name for name in EXPECTED if "sp" in EXPECTED[name]])
def test_each_case_gets_its_row(cset, name):
    found = verdicts(cset("compare", CASES / name, *FEW_RUNS, "--json", "-").json["algorithms"][0])
    wanted = {f"SP{rule}": "violated" for rule in EXPECTED[name]["sp"]}
    wanted |= {f"SP{rule}": "held" for rule in EXPECTED[name]["sp_held"]}
    assert {rule: found[rule] for rule in wanted} == wanted


@pytest.mark.release_only
@pytest.mark.parametrize("name", ["lazy", "harris", "hand-over-hand"])
def test_an_example_gets_the_verdicts_of_its_built_in(cset, name):
    example = EXAMPLES / f"{name.replace('-', '_')}_list.c"
    for command, flags in ("compare", FEW_RUNS), ("verify", (*SMALL, "--check", "progress")):
        ours, theirs = (
            verdicts(cset(command, each, *flags, "--json", "-").json["algorithms"][0])
            for each in (name, example)
        )
        assert len(ours) > 3 and {rule: theirs[rule] for rule in ours} == ours


def test_a_witness_cites_the_file_and_replays(cset, tmp_path):
    shutil.copy(EXAMPLES / "list.c", tmp_path)
    flags = ("--check", "memory-safety", "--html", "page.html", "--json", "found.json")
    shown = cset("verify", "list.c", *SMALL, *flags, status=1).stdout
    report = json.loads((tmp_path / "found.json").read_text())
    witness = report["algorithms"][0]["properties"]["memory-safety"]["witness"]
    assert "list.c:" in shown and "list_contains" in (tmp_path / "page.html").read_text()
    again = cset("-e", witness["replay"], status=None)
    assert "freed" in witness["text"] and "freed" in again.stdout + again.stderr


def test_stepping_back_saving_and_loading(cset, tmp_path):
    copy_cases(tmp_path, "kvlist_adapter.c", "kvlist.c", "kvlist.h", "kvpool.c")
    start = "use kvlist_adapter.c 10 20; thread A: insert 15; thread B: delete 10; step A 4"
    shown = cset("-e", f"{start}; source kvlist.c; save a.json; step A 3; back 3; save b.json")
    assert "◀ A" in shown.stdout
    first, second = (json.loads((tmp_path / name).read_text()) for name in ("a.json", "b.json"))
    assert first["events"] == second["events"]
    shown = cset("-e", "load a.json; run; show").stdout
    assert "→ 15 → 20" in shown


@pytest.mark.release_only
def test_the_report_names_what_it_assumed(cset, tmp_path):
    spin = """// cset: lock grab drop
    #include <stdatomic.h>
    static void grab(atomic_int *l) { while (atomic_exchange(l, 1)) {} }
    static void drop(atomic_int *l) { *l = 0; }
    static atomic_int guard, count;
    long cset_next(void) {
        grab(&guard);
        long before = atomic_fetch_add_explicit(&count, 1, memory_order_relaxed);
        drop(&guard);
        return before;
    }"""
    (tmp_path / "spin.c").write_text(spin)
    flags = ["--ops", 1, "--memory-model", "sc", "--json", "found.json"]
    shown = " ".join(cset("verify", "spin.c", *flags).stdout.split())
    assumed = json.loads((tmp_path / "found.json").read_text())["algorithms"][0]["assumptions"]
    assert "grab and drop were trusted" in assumed and "sequential consistency" in assumed
    assert assumed in shown
    quiet = cset("verify", EXAMPLES / "lazy_list.c", *SMALL, "--check", FAILURES[0], "--json", "-")
    assert "assumptions" not in quiet.json["algorithms"][0]


@pytest.mark.release_only
def test_real_threads_run_the_code_with_the_adapters_replacements(cset, tmp_path):
    copy_cases(tmp_path, "kvlist_adapter.c", "kvlist.c", "kvlist.h", "kvpool.c")
    brief = ("--threads", 2, "--seconds", 0.1)
    cset("stress", "kvlist_adapter.c", *brief)
    assert "kvlist" in cset("bench", "kvlist_adapter.c", *brief, "--repeat", 1).stdout
    with open(tmp_path / "kvlist_adapter.c", "a") as adapter:
        adapter.write("int kv_take(kv_map_t *m, kv_key_t k, const void **v) { return 0; }\n")
    cset("stress", "kvlist_adapter.c", *brief, status=1)


@pytest.mark.release_only
def test_a_lab_grades_plain_c_but_trusts_no_lock(cset, tmp_path):
    copy_cases(tmp_path, "coarse_list.c", "coarse_leaked_lock.c")
    idle = "// cset: lock on off\nvoid on(void) {}\nvoid off(void) {}\n"
    (tmp_path / "trusted.c").write_text(idle + (CASES / "coarse_list.c").read_text())
    handed_in = ("coarse_list.c", "coarse_leaked_lock.c", "trusted.c")
    done = cset("grade", "coarse", *handed_in, "--json", "-", status=None)
    grades = {grade["submission"]: grade for grade in done.json["grades"]}
    assert [grades[name]["score"] for name in handed_in] == [10, 0, 0]
    assert "unchecked" in grades["trusted.c"]["feedback"]


@pytest.mark.release_only
def test_a_sentinel_that_a_search_finds_is_a_limit(cset):
    report = cset("verify", CASES / "harris_list.c", "--json", "-").json["algorithms"][0]
    assert [each["limit"] for each in report["limits"]] == [f"it does not take the key {2**31 - 1}"]


def test_a_fault_does_not_cut_the_sampling_of_sp_short(cset):
    flags = ("--check", "SP1", "--ops", 2, "--keys", 3, "--jobs", 1, "--json", "-")
    [judged] = cset("verify", CASES / "harris_early_free.c", *flags, status=1).json["algorithms"]
    assert verdicts(judged)["memory-safety"] == verdicts(judged)["SP1"] == "violated"
    assert "random schedules only" in judged["sampled"]


def test_merged_shards_still_say_what_was_sampled(cset):
    for part in 1, 2:
        shard = ("--shard", f"{part}/2", "--json", f"{part}.json")
        cset("verify", EXAMPLES / "lazy_list.c", "--check", "SP1", *SMALL, *shard, status=None)
    [whole] = cset("merge", "1.json", "2.json", "--json", "-").json["algorithms"]
    assert "random schedules only" in whole["sampled"] and "unreached" in whole
