"""`schedules`: the counts, the kinds of schedule, what stands in the way, and the sweep."""

import itertools
import random
import re
import shlex

import pytest

LISTS = ["glock", "hand-over-hand", "lazy-textbook", "lazy", "lazy-sp", "vbl"]
# From an independent implementation: the scenario, its schedules, the correct ones, and LISTS'.
TABLE = [
    ("1", ["insert 1", "insert 2"], 21, 21, [2, 6, 16, 21, 21, 21]),
    ("1,2", ["insert 2", "insert 3"], 84, 84, [2, 23, 63, 84, 84, 84]),
    ("", ["insert 1", "insert 2"], 70, 2, [2, 2, 2, 2, 2, 2]),
    ("1", ["delete 1", "delete 1, insert 1"], 100, 37, [3, 3, 8, 8, 16, 37]),
    ("3", ["insert 2", "delete 3, insert 3"], 330, 88, [3, 3, 3, 3, 3, 3]),
]


def scenario(initial, threads):
    return ["--initial", initial] * bool(initial) + [w for t in threads for w in ("--thread", t)]


def schedules(cset, *words):
    return cset("schedules", *words, "--json", "-").json


def column(report, member):
    return [each[member] for each in report["algorithms"]]


@pytest.mark.parametrize("initial, threads, count, correct, accepted", TABLE)
def test_the_table(cset, initial, threads, count, correct, accepted):
    report = schedules(cset, *LISTS, *scenario(initial, threads))
    assert (report["schedules"], report["correct"]) == (count, correct)
    assert column(report, "name") == LISTS
    assert column(report, "accepted") == accepted
    assert column(report, "accepted_incorrect") == [0] * len(LISTS)
    assert column(report, "optimal") == [each == correct for each in accepted]


@pytest.mark.release_only
def test_the_manual_and_its_script_have_that_table(cset, root):
    rows = [[count, correct, *accepted] for _, _, count, correct, accepted in TABLE]
    page = (root / "docs/schedules.md").read_text()
    assert all(f"| {' | '.join(map(str, row))} |\n" in page for row in rows)
    out = cset(root / "examples/figures/schedules-table.cset").stdout
    assert re.findall(r"accepts +(\d+)", out) == [str(n) for row in rows for n in row[2:]]


def list_operation(links, name, key, fresh):
    """Pauses between the steps of the sequential list. A node is its key and a serial number."""
    prev, curr = "head", links["head"]
    yield
    while curr[0] < key:
        prev, curr = curr, links[curr]
        yield
    if name == "search" or (curr[0] == key) == (name == "insert"):
        return name == "search" and curr[0] == key
    onward = curr if name == "insert" else links[curr]
    yield
    if name == "insert":
        links[fresh], onward = curr, fresh
        yield
    links[prev] = onward
    return True


def play(initial, programs, order):
    """The operations that ended, the threads that can go on, and the keys left."""
    nodes = [(key, 0) for key in [*initial, float("inf")]]
    links = dict(zip(["head", *nodes], nodes))
    left, running, ended = [list(each) for each in programs], {}, []
    for now, thread in enumerate(order):
        name, key = left[thread][0]
        if thread not in running:
            running[thread] = now, list_operation(links, name, key, (key, now + 1))
        try:
            next(running[thread][1])
        except StopIteration as end:
            ended.append((running.pop(thread)[0], now, name, key, end.value))
            del left[thread][0]
    node, keys = links["head"], set()
    while node in links:
        keys.add(node[0])
        node = links[node]
    return ended, [thread for thread, own in enumerate(left) if own], keys


def legal_endings(initial, ended):
    for order in itertools.permutations(ended):
        legal = all(later[1] > first[0] for first, later in itertools.combinations(order, 2))
        keys = set(initial)
        for _, _, name, key, result in order:
            legal &= result == ((key in keys) != (name == "insert"))
            keys ^= {key} if result and name != "search" else set()
        if legal:
            yield keys


def brute_force(initial, programs, order=()):
    """Whether each schedule is linearizable, and whether it stays so with a search for each key."""
    ended, ready, keys = play(initial, programs, order)
    if not ready:
        endings = list(legal_endings(initial, ended))
        yield bool(endings), keys in endings
    for thread in ready:
        yield from brute_force(initial, programs, (*order, thread))


@pytest.mark.release_only
@pytest.mark.parametrize("seed", range(12))
def test_counts_agree_with_brute_force(cset, seed):
    dice = random.Random(seed)
    initial = sorted(dice.sample([1, 2], dice.randint(0, 2)))
    names = ["insert", "delete", "insert", "delete", "search"]
    programs = [[(dice.choice(names), dice.randint(1, 2)) for _ in range(n)] for n in (1, 2)]
    threads = [", ".join(f"{name} {key}" for name, key in each) for each in programs]
    report = schedules(cset, "seq", *scenario(",".join(map(str, initial)), threads))
    found = list(brute_force(initial, programs))
    counts = [len(found), *map(sum, zip(*found))]
    assert [report[each] for each in ("schedules", "linearizable", "correct")] == counts
    assert column(report, "accepted_incorrect") == [len(found) - counts[2]]


def test_the_list_adds_up_to_the_counts(cset):
    asked = [*LISTS, *scenario(*TABLE[3][:2])]
    counted, listed = schedules(cset, *asked), schedules(cset, *asked, "--list")["list"]
    assert len({each["schedule"] for each in listed}) == counted["schedules"]
    for kind in "correct", "locally_serializable", "linearizable", "strictly_serializable":
        assert sum(each[kind] for each in listed) == counted[kind]
    assert [sum(name in each["accepted_by"] for each in listed) for name in LISTS] == TABLE[3][4]


def test_a_rejected_schedule_is_drawn_with_its_obstacle(cset):
    out = cset("schedules", "lazy-textbook", *scenario(*TABLE[0][:2])).stdout
    assert re.sub(r"\.c:\d+", ".c", out).splitlines()[-4:] == [
        "  A  insert 1                               [R(head) R(1)] false",
        "  B  insert 2  [R(head) R(1) R(tail) new(2) ────────────── W(1)] true",
        "                                                     ▲6",
        "  lazy-textbook rejects it at step 6: A needs the lock on 1, which B holds "
        "(lazy-textbook.c).",
    ]


@pytest.mark.parametrize(
    "algorithm, initial, threads, steps, kinds",
    [
        ("seq", "", ["insert 1", "insert 2"], "A* B*", "correct LS lin ser"),
        ("seq", "", ["insert 1", "insert 2"], "2A B* A*", "LS lin"),
        ("seq", "", ["insert 1", "insert 1"], "2A B* A*", "LS"),
        ("seq", "1", ["delete 1", "delete 1, insert 1"], "2A B* A*", "correct LS lin"),
        # The search meets 2 on level 1, and then misses it on level 0.
        ("seq-skiplist", "2", ["search 3", "delete 2"], "A* B*", "correct LS lin ser"),
        ("seq-skiplist", "2", ["search 1", "delete 2"], "6A B* A*", "lin"),
        # The other way round, its tower could have been a low one.
        ("seq-skiplist", "", ["search 1", "insert 2"], "6A B* A*", "correct LS lin"),
        ("seq-skiplist", "1,3", ["delete 1", "search 3"], "A* B*", "correct LS lin ser"),
    ],
)
def test_one_typed_schedule_is_classified(cset, algorithm, initial, threads, steps, kinds):
    [found] = schedules(cset, algorithm, *scenario(initial, threads), "--schedule", steps)["list"]
    members = ["correct", "locally_serializable", "linearizable", "strictly_serializable"]
    short = dict(zip(members, ["correct", "LS", "lin", "ser"]))
    assert [short[member] for member in members if found[member]] == kinds.split()
    assert found["accepted_by"] == [algorithm]


@pytest.mark.release_only
def test_a_users_file_and_the_incorrect_schedules_that_it_accepts(cset):
    cset("new", "mine.c", "--from", "lazy")
    file = cset.cwd / "mine.c"
    file.write_text(file.read_text().replace(" && READ(w.prev->next) == w.curr", ""))
    mine, lazy = schedules(cset, "mine.c", "lazy", *scenario(*TABLE[2][:2]))["algorithms"]
    assert (mine["name"], mine["accepted"], lazy["accepted_incorrect"]) == ("mine", 2, 0)
    assert mine["accepted_incorrect"] > 0 and not mine["incorrect_example"]["correct"]


def test_each_baseline_is_counted_apart(cset):
    report = schedules(cset, "michael", "lazy", *scenario("1", ["delete 1", "insert 2"]))
    assert [each["baseline"] for each in report["baselines"]] == ["seq", "seq-marking"]
    assert column(report, "baseline") == ["seq", "seq-marking"]
    assert column(report, "accepted_incorrect") == [0, 0]


def test_in_the_repl_the_scenario_is_the_current_one(cset):
    commands = "use lazy; insert 1; thread A: insert 1; thread B: insert 2"
    assert column(cset("-e", f"{commands}; schedules glock --json -").json, "accepted") == [2]


def test_the_sweep_ranks_and_its_examples_run(cset):
    report = schedules(cset, "glock", "hoh-find", "tm-list", "vbl", "--initial", "1,2")
    assert column(report, "name") == ["vbl", "tm-list", "hoh-find", "glock"]
    assert column(report, "accepted_incorrect") == [0] * 4
    assert column(report, "accepts_all_of")[1:] == [["glock"], ["glock"], []]
    [pair] = report["incomparable"]
    assert pair["algorithms"] == ["tm-list", "hoh-find"]
    for name, example in zip(pair["algorithms"], pair["examples"]):
        [shown] = cset(*shlex.split(example), "--json", "-").json["list"]
        assert shown["correct"] and shown["accepted_by"] == [name]


@pytest.mark.release_only
def test_the_sweep_does_not_depend_on_jobs(cset):
    asked = ["lazy", "pugh", "--keys", "2", "--jobs"]
    assert schedules(cset, *asked, 1) == schedules(cset, *asked, 2)


@pytest.mark.release_only
@pytest.mark.parametrize(
    "locking, optimistic, tall",
    [
        ("hoh-find", "tm-list", []),
        ("hoh-find-bst", "tm-bst", []),
        ("hoh-find-skiplist", "tm-skiplist", ["--heights", "1,1,1"]),
    ],
)
def test_neither_locks_nor_transactions_contain_the_other(cset, locking, optimistic, tall):
    def accepting(threads):
        asked = [locking, optimistic, *tall, *scenario("1,2", threads)]
        report = schedules(cset, *asked)
        assert column(report, "accepted_incorrect") == [0, 0]
        return column(report, "accepted")

    locks, transactions = accepting(["insert 1", "insert 2"])
    assert locks == 2 < transactions
    steps = {"hoh-find": "B A* B*", "hoh-find-bst": "B A* B*", "hoh-find-skiplist": "7B A* B*"}
    asked = [*tall, *scenario("1,2", ["insert 3", "search 3"]), "--schedule", steps[locking]]
    [shown] = schedules(cset, locking, optimistic, *asked)["list"]
    assert shown["correct"] and shown["accepted_by"] == [locking]


@pytest.mark.parametrize(
    "words, cause",
    [
        ("gc-list", "gc-list is not a set"),
        ("lazy tm-bst", "differ in structure"),
        ("lazy --thread 'insert 1' --schedule A", "ends before A does; add A*"),
        ("lazy --thread 'insert 1' --schedule B", "there is no thread B"),
        ("lazy --thread 'insert 1' --schedule 9A", "no step left after step 4"),
        ("lazy --schedule A", "--schedule needs a scenario"),
        ("lazy --thread 'frob 1'", "'frob' is not an operation of lazy"),
        ("harris-delete-ge --thread 'delete-ge 1'", "the sequential code has no delete-ge"),
        ("lazy --threads 7 --ops 2", "at most 12 operations"),
        ("lazy --baseline lazy", "lazy is not sequential code"),
        ("lazy --thread 'insert 1' --keys 2", "choose one"),
    ],
)
def test_bad_requests(cset, words, cause):
    assert cause in cset("schedules", *shlex.split(words), status=2).stderr


def test_the_sessions_scenario_is_the_one_that_verify_takes(cset):
    start = "use lazy 1; thread A: insert 3; insert 2; step A; search 1"
    typed = ["--initial", "1,2", "--thread", "insert 3", "--thread", "search 1"]
    own = cset("-e", f"{start}; schedules lazy --json -").json
    assert own == cset("schedules", "lazy", *typed, "--json", "-").json
