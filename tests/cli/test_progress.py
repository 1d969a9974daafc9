"""verify's verdicts on progress, against what is known of each algorithm."""

import resource
import subprocess

import pytest

pytestmark = pytest.mark.release_only

# By how the updates go on, and then by how a search does. Any search of a tree can be led down for
# ever, as Ellen et al. remark of theirs, by a rival that adds nodes below and removes those above.
# Pugh's can be sent back for ever, along the reversed links of deleted nodes.
KNOWN = {
    ("lock-free", "wait-free"): "harris-sp",
    ("lock-free", "starves"): "harris michael valois fraser-skiplist "
    "ellen-bst natarajan-bst howley-bst",
    ("blocking", "wait-free"): "cow-list fine glock-free-search glock-version lazy lazy-sp "
    "lazy-textbook optik optik-global vbl versioned clht cow-hash java-hash optik-hash "
    "herlihy-skiplist optik-skiplist",
    ("blocking", "starves"): "pugh pugh-skiplist bst-tk drachsler-bst",
    ("blocking", "blocks"): "glock hand-over-hand hoh-find optimistic tm-list tbb-hash "
    "hoh-find-skiplist tm-skiplist bronson-bst hoh-find-bst tm-bst",
}
CASES = [(name, *kinds) for kinds, names in KNOWN.items() for name in names.split()]


@pytest.mark.parametrize("name, updates, search", CASES)
def test_progress_is_as_known(cset, name, updates, search):
    keys = 3 if "bst" in name and name != "howley-bst" else 2
    bounds = ["--ops", 1, "--keys", keys, "--jobs", 1]
    row = cset("verify", name, *bounds, "--check", "progress", "--json", "-").json["algorithms"][0]
    found = row["properties"]
    expected = {"deadlock-freedom", "memory-safety", "livelock-freedom"}
    expected |= {"obstruction-freedom", "lock-freedom"} if updates == "lock-free" else set()
    expected |= {"wait-free-search"} if search == "wait-free" else set()
    assert {key for key, each in found.items() if each["verdict"] != "violated"} == expected
    assert {found[key]["verdict"] for key in expected} == {"held"}
    if search != "wait-free":
        assert ("starves" in found["wait-free-search"]["witness"]["text"]) == (search == "starves")


def test_the_default_memory_limit_ends_a_search_with_a_report(cset):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (120 << 20, 120 << 20))

    bounds = ["--threads", "8", "--ops", "1", "--keys", "8", "--jobs", "1"]
    command = [cset.path, "verify", "lazy", "--check", "linearizability", *bounds]
    done = subprocess.run(command, env=cset.env, preexec_fn=cap, capture_output=True, text=True)
    assert done.returncode == 3 and "only some schedules" in done.stdout
    assert "it ran out of memory" in " ".join(done.stdout.split())


def test_waiting_executions_keep_no_stacks_that_do_not_fit(cset):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (120 << 20, 120 << 20))

    threads = ["--thread", "search 50", "--thread", "search 1", "--jobs", "1"]
    initial = ",".join(map(str, range(1, 51)))
    command = [cset.path, "verify", "lazy", "--check", "validity", "--initial", initial, *threads]
    done = subprocess.run(command, env=cset.env, preexec_fn=cap, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
