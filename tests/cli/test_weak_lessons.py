"""What `show` draws under tso and c11, and what the pages on the three models claim."""

import itertools

import pytest

LINKED = "use lazy-ra --memory-model tso; thread A: insert 5; thread B: search 5; step A 9"
RACED = "use treiber-ra; thread A: push 1; thread B: push 2; play B 3A"


def shown(cset, commands, flags=""):
    found = cset("-e", f"{commands}; show {flags} --json -").json
    return (
        [f"{each['thread']}: {each['text']}" for each in found["pending"]],
        {each["step"]: each["text"] for each in found["choices"]},
    )


def test_a_buffer_is_drawn_until_it_is_flushed(cset):
    waiting = ["A: head.next ⇒ 5"]
    assert shown(cset, LINKED) == (waiting, {"A:flush": "head.next ⇒ 5 reaches memory"})
    assert "A's store buffer, oldest first: head.next ⇒ 5" in cset("-e", f"{LINKED}; show").stdout
    assert shown(cset, f"{LINKED}; save t.json; load t.json --as-recorded") == (waiting, {})
    for flush in "flush", "flush A --all", "step A:flush":
        assert shown(cset, f"{LINKED}; {flush}") == ([], {})
    assert shown(cset, f"{LINKED}; flush; save t.json; load t.json --as-recorded") == ([], {})


def test_a_step_that_cannot_be_taken_is_refused(cset):
    assert "no such choice" in cset("-e", f"{LINKED}; step A:old", status=2).stderr
    assert "B's store buffer is empty" in cset("-e", f"{LINKED}; flush B", status=2).stderr
    assert "only tso has store buffers" in cset("-e", f"{RACED}; flush A", status=2).stderr


def test_old_values_are_drawn_until_a_newer_one_is_read(cset):
    pending, choices = shown(cset, RACED)
    assert "B: root.top → null" in pending and not [each for each in pending if each[0] == "A"]
    assert choices == {"B:old": "reads the old null from root.top"}
    assert "root.top → the old null" in cset("-e", f"{RACED}; step B:old").stdout
    assert "B: root.top → null" not in shown(cset, f"{RACED}; step B")[0]


def test_under_sc_there_is_neither(cset):
    assert "pending" not in cset("-e", "use lazy-ra --memory-model sc; show --json -").json


# For the threads of each litmus test: all that sc allows, what else may be, and where.
BUFFERING = ({(0, 1), (1, 0), (1, 1)}, (0, 0))
MESSAGE = ({(-1,), (42,)}, (0,))
IRIW = ({(0, 0), (0, 1), (1, 0)}, (1, 1))
LITMUS = [
    ("store_buffering", "left right", *BUFFERING, "tso c11"),
    ("store_buffering", "left_fenced right", *BUFFERING, "tso c11"),
    ("store_buffering", "left_fenced right_fenced", *BUFFERING, ""),
    ("message_passing", "send receive", *MESSAGE, "c11"),
    ("message_passing", "send_release receive", *MESSAGE, "c11"),
    ("message_passing", "send receive_acquire", *MESSAGE, "c11"),
    ("message_passing", "send_release receive_acquire", *MESSAGE, ""),
    ("iriw", "write_x write_y x_first y_first", *IRIW, "c11"),
    ("iriw", "write_x write_y x_first_seq_cst y_first_seq_cst", *IRIW, ""),
]


@pytest.fixture
def plain_c(build):
    if not (build / "bin/cset-llvm").exists():
        pytest.skip("built without LLVM")


@pytest.mark.release_only
@pytest.mark.parametrize("name, threads, usual, surprise, models", LITMUS)
def test_a_litmus_test_has_the_outcomes_that_it_claims(
    cset, root, plain_c, name, threads, usual, surprise, models
):
    flags = [word for each in threads.split() for word in ("--thread", each)]
    flags += ["--outcomes", "--check", "memory-safety", "--jobs", 1, "--json", "-"]
    for model in "sc", "tso", "c11":
        done = cset("verify", root / f"examples/litmus/{name}.c", *flags, "--memory-model", model)
        found = {
            tuple(result for result in itertools.chain(*outcome) if result is not None)
            for outcome in done.json["algorithms"][0]["outcomes"]
        }
        assert found == usual | ({surprise} if model in models else set()), model


@pytest.mark.release_only
@pytest.mark.parametrize("topic", ["sc", "tso", "c11"])
def test_a_pages_commands_can_be_pasted(cset, root, plain_c, topic):
    for section in cset("explain", topic, "--json", "-").json["sections"]:
        for command in section["commands"]:
            done = cset("-e", command, cwd=root, status=section["heading"].startswith("Broken"))
            if section["heading"] == "By hand":
                assert "returned false" in done.stdout and "A:flush" in done.stdout


@pytest.mark.release_only
def test_compare_judges_sp_under_sc_and_failures_under_the_model(cset):
    flags = ["--runs", 25, "--jobs", 1, "--json", "-"]
    rows = cset("compare", "lazy", "lazy-ra", "lazy-relaxed-link", *flags).json["algorithms"]
    parent, variant, twin = ({k: v["verdict"] for k, v in r["properties"].items()} for r in rows)
    assert variant == parent and twin["memory-safety"] == "violated"
