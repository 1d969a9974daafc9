"""Operations that no specification names are judged against their own code, run alone."""

import pytest

COUNTER = """#include "cset.h"
typedef struct { SHARED(cset_key) count; } counter;
DESCRIBE(counter, count);
static counter *create(void) { return NEW(counter); }
static cset_result bump(void *root, cset_key key) {
    (void)key;
    counter *self = root;
    cset_key before = READ(self->count);
    WRITE(self->count, before + 1);
    return INTEGER_RESULT(before);
}
OBJECT_ALGORITHM(counter, create, .name = "mine", .summary = "loses an update",
                 .operations = OPERATIONS({"bump", bump, .takes_key = true}));
"""
TOGGLE = """#include "list/harris.c"
static cset_result bump(void *set, cset_key key) {
    if (search_key(set, key))
        delete_key(set, key);
    else
        insert_key(set, key);
    return NO_RESULT;
}
SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "mine",
              .summary = "toggles a key in two steps",
              .operations = OPERATIONS({"bump", bump, .takes_key = true}));
"""


@pytest.mark.parametrize(
    ("source", "sentence"),
    [(COUNTER, "which no order"), (TOGGLE, "the final contents are what no order")],
    ids=["result", "contents"],
)
def test_two_racing_calls_match_no_order_but_two_in_turn_do(cset, tmp_path, source, sentence):
    (tmp_path / "mine.c").write_text(source)

    def judged(*threads, status):
        programs = [word for thread in threads for word in ("--thread", thread)]
        options = ["--check", "linearizability", "--json", "-"]
        run = cset("verify", tmp_path / "mine.c", *programs, *options, status=status)
        return run.json["algorithms"][0]["properties"]["linearizability"]

    assert sentence in judged("bump 1", "bump 1", status=1)["witness"]["text"]
    assert judged("bump 1, bump 1", status=0)["verdict"] == "held"
