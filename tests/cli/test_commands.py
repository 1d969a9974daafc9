"""The commands that build a structure and schedule its threads."""

import pytest

RACE = "use harris 10 20 30; thread A: delete 20; thread B: search 30, insert 25"
HOLDING = "use glock 1; thread A: insert 2; thread B: insert 3; until A lock"
ACCESSES = {"read", "write", "cas", "rmw", "lock", "unlock", "trylock"}


def events(cset, script):
    return cset("-e", f"{script}; save -").json["events"]


def results(recorded):
    return [event["result"] for event in recorded if event["ev"] == "return"]


def test_solo_operations_and_their_synonyms(cset):
    script = "use lazy 1; insert 1 2; remove 1; delete 1; contains 2; find 1; search 2; contents"
    assert [line.strip() for line in cset("-e", script).stdout.splitlines()] == [
        "insert 1 → false",
        "insert 2 → true",
        "delete 1 → true",
        "delete 1 → false",
        "search 2 → true",
        "search 1 → false",
        "search 2 → true",
        "{2}",
    ]


def test_results_as_json(cset):
    assert cset("-e", "use lazy 1; insert 5; do delete 1, search 1 --json -").json["results"] == [
        {"op": "delete", "key": 1, "result": True},
        {"op": "search", "key": 1, "result": False},
    ]
    extremes = [-(2**53 - 1), 2**53 - 1]
    script = f"use lazy {extremes[1]}; insert {extremes[0]}; contents --json -"
    assert cset("-e", script).json["keys"] == extremes


def test_a_step_is_one_shared_access(cset):
    for steps in (1, 3):
        made = cset("-e", f"{RACE}; step A {steps} --json -").json["events"]
        assert made[0]["ev"] == "invoke"
        assert sum(event["ev"] in ACCESSES for event in made) == steps


def test_until_stops_after_the_event(cset):
    made = cset("-e", f"{RACE}; until A CAS --json -").json["events"]
    assert [event for event in made if event["ev"] in ACCESSES][-1]["ev"] == "cas"
    assert sum(event["ev"] == "cas" for event in made) == 1
    assert "no lock" in cset("-e", f"{RACE}; until A lock").stdout


def test_play_is_the_same_as_stepping(cset):
    by_hand = events(cset, f"{RACE}; step A 3; step B 2; step A; finish B; finish A")
    assert events(cset, f"{RACE}; play 3A 2B A B* A*") == by_hand
    assert results(by_hand) == [True, True, True]


@pytest.mark.parametrize("command", ["step B 9", "finish B", "until B write", "play B*"])
def test_a_thread_stops_at_a_held_lock(cset, command):
    assert "which A holds (glock.c:" in cset("-e", f"{HOLDING}; {command}").stdout
    assert results(events(cset, f"{HOLDING}; {command}; finish A B")) == [True, True]


def test_a_solo_operation_that_would_wait_is_undone(cset):
    told = cset("-e", f"{HOLDING}; insert 7 8").stdout
    assert "which A holds (glock.c:" in told and "insert 7 is undone" in told
    assert events(cset, f"{HOLDING}; insert 7 8") == events(cset, HOLDING)


def test_back_undoes_every_step(cset):
    steps = "A B A A B A B A A B A B B".split()
    for kept in (0, 4, len(steps) - 1):
        before = f"{RACE}; play {' '.join(steps[:kept])}" if kept else RACE
        undone = f"{RACE}; play {' '.join(steps)}; back {len(steps) - kept}"
        assert events(cset, f"{undone}; finish B A") == events(cset, f"{before}; finish B A")


def test_back_undoes_a_solo_operation_whole(cset):
    once = events(cset, "use lazy 1; insert 2")
    assert events(cset, "use lazy 1; insert 2 3; contents; back") == once
    assert events(cset, "use lazy 1; insert 2 3; back 2; forward") == once
    assert "no step to undo" in cset("-e", "use lazy 1; back").stdout


def test_forward_redoes_what_was_undone(cset):
    script = "use lazy; random --ops 5"
    assert events(cset, f"{script}; back all; forward all") == events(cset, script)


def test_run_finishes_all_threads_and_follows_its_seed(cset):
    first, again, other = (events(cset, f"{RACE}; run --seed {seed}") for seed in (1, 1, 2))
    assert first == again != other
    assert len(results(first)) == len(results(other)) == 3
    assert events(cset, f"{RACE}; run; back all; run") == other


def test_random_has_a_solo_round_a_workload_and_contents(cset):
    recorded = events(cset, "use lazy; random --threads 3 --ops 7 --range 4 --update 0 --seed 5")
    invokes = [event for event in recorded if event["ev"] == "invoke"]
    solo = [event for event in invokes if event["t"] == 0]
    assert len({(event["op"], ok) for event, ok in zip(solo, results(recorded))}) == 6
    rest = invokes[len(solo):]
    assert sorted(event["t"] for event in rest) == [1] * 7 + [2] * 7 + [3] * 7
    assert all(event["op"] == "search" and 1 <= event["key"] <= 4 for event in rest)
    assert recorded[-1]["ev"] == "contents"


def test_trace_selects_events(cset):
    def numbers(flags):
        listed = cset("-e", f"{RACE}; play 2A 2B --json quiet.json; trace {flags}").stdout
        return [int(line.split()[0]) for line in listed.splitlines() if line.split()[0].isdigit()]

    recorded = events(cset, f"{RACE}; play 2A 2B")
    assert numbers("--from 0") == list(range(len(recorded)))
    assert numbers("--last 2 --to 5 --from 0") == [4, 5]
    assert numbers("--thread B") == [i for i, event in enumerate(recorded) if event["t"] == 2]


@pytest.mark.parametrize(
    "command, cause",
    [
        ("insrt 2", "did you mean 'insert'?"),
        ("use lasy", "did you mean 'lazy'?"),
        ("thread A: delte 2", "did you mean 'delete'?"),
        ("until A cass", "did you mean 'cas'?"),
        ("run --sede 1", "did you mean '--seed'?"),
        ("insert 1 9007199254740992", "out of range"),
        ("use lazy -99999999999999999999", "out of range"),
        ("thread A: insert 9007199254740992", "out of range"),
        ("insert two", "'two'"),
        ("thread insert 2", "name the thread first"),
        ("step C", "no thread C"),
        ("play A 2C", "no thread C"),
        ("play 2A*", "no part of a schedule"),
        ("step A 0", "out of range"),
        ("random --update 101", "out of range"),
        ("step A; contents", "A is in the middle of an operation"),
        ("step A --json nowhere/x.json", "nowhere/x.json"),
    ],
)
def test_an_error_names_its_place_and_cause(cset, command, cause):
    told = cset(stdin=f"{RACE}\n\n{command}\nsave never.json\n", status=2).stderr
    assert told.startswith("<stdin>:3: ") and cause in told and told.count("\n") == 1
    assert not (cset.cwd / "never.json").exists()


def test_three_ways_to_run_a_script(cset):
    script = "use lazy 1  # a comment\ninsert 2; search 2\nquit\nnonsense\n"
    (cset.cwd / "script").write_text(script)
    printed = {cset("script").stdout, cset(stdin=script).stdout, cset("-e", script).stdout}
    assert printed == {"  insert 2 → true\n  search 2 → true\n"}
    assert "no structure yet" in cset("insert", 2, status=2).stderr


def test_a_script_goes_on_after_a_violation_and_exits_1(cset):
    lost = "use seq; thread A: insert 1; thread B: insert 2; until A end-parse; finish B A"
    assert cset("-e", f"{lost}; contents; audit; search 1", status=1).stdout.endswith("→ true\n")
