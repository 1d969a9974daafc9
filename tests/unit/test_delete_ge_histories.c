#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

#include "base/rng.h"
#include "spec/call_log.h"
#include "spec/history_checker.h"

enum { KEYS = 3, THREADS = 4, MAX_CALLS = 8, HISTORIES = 15000 };

/* The keys are 1 to KEYS, and a set has their bits. */
static trace_value apply(const recorded_call *call, unsigned *set) {
    op_kind op = op_kind_named(call->made.operation->name);
    int64_t key = call->made.argument;
    while (op == OP_OTHER && key <= KEYS && !(*set >> key & 1))
        key++;
    bool present = *set >> key & 1;
    if (op != OP_SEARCH)
        *set = op == OP_INSERT ? *set | 1U << key : *set & ~(1U << key);
    if (op == OP_OTHER && present)
        return (trace_value){VALUE_INTEGER, 0, key};
    return (trace_value){VALUE_BOOLEAN, 0, present != (op == OP_INSERT)};
}

static unsigned bits_of(const key_list *keys) {
    unsigned set = 0;
    ARRAY_EACH(key, keys)
        set |= 1U << *key;
    return set;
}

static bool explains(const recorded_call *call, unsigned *set) {
    if (is_contents_call(call))
        return bits_of(&call->contents) == *set;
    if (call->result.kind == VALUE_FAILED)
        return true;
    trace_value answer = apply(call, set);
    return call->result.kind == VALUE_NULL || call->result.kind == VALUE_UNKNOWN ||
           (answer.kind == call->result.kind && answer.number == call->result.number);
}

static bool some_order_fits(const recorded_call_list *calls, unsigned placed, unsigned set) {
    uint64_t deadline = NEVER_RETURNED;
    for (size_t i = 0; i < calls->count; i++)
        if (!(placed >> i & 1) && calls->items[i].returned < deadline)
            deadline = calls->items[i].returned;
    if (deadline == NEVER_RETURNED)
        return true;
    for (size_t i = 0; i < calls->count; i++) {
        unsigned after = set;
        if (!(placed >> i & 1) && calls->items[i].invoked <= deadline &&
            explains(&calls->items[i], &after) && some_order_fits(calls, placed | 1U << i, after))
            return true;
    }
    return false;
}

static event invoke(uint32_t thread, op_kind op, int64_t key) {
    return (event){EV_INVOKE, thread, op, intern(op == OP_OTHER ? "delete-ge" : op_kind_name(op)),
                   .key = {VALUE_INTEGER, 0, key}};
}

static key_list keys_of(unsigned set) {
    key_list keys = {0};
    for (int64_t key = 1; key <= KEYS; key++)
        if (set >> key & 1)
            ARRAY_PUSH(&keys, key);
    return keys;
}

static unsigned random_set(rng *random) {
    return (unsigned)rng_below(random, 1U << KEYS) << 1;
}

/* Mostly true to a real set, with some answers from another one and some not recorded. */
static trace_value random_answer(rng *random, const recorded_call *call, unsigned *set) {
    static const value_kind vague[] = {VALUE_NULL, VALUE_UNKNOWN, VALUE_FAILED};
    uint64_t dice = rng_below(random, 24);
    unsigned other = random_set(random);
    trace_value answer = apply(call, dice > 17 ? &other : set);
    return dice < COUNT_OF(vague) ? (trace_value){.kind = vague[dice]} : answer;
}

static call_log random_log(rng *random) {
    unsigned set = random_set(random);
    call_log log = {&set_spec, .initial = keys_of(set), .across_keys = "delete-ge"};
    uint64_t threads = 2 + rng_below(random, THREADS - 1);
    bool running[THREADS] = {false};
    recorded_call open[THREADS] = {0};
    for (uint64_t index = 0; log.calls < MAX_CALLS; index++) {
        uint32_t thread = (uint32_t)rng_below(random, threads);
        key_list keys = keys_of(set);
        event next = {EV_CONTENTS, .keys = keys.items, .key_count = keys.count};
        if (running[thread]) {
            next = (event){EV_RETURN, thread, .value = random_answer(random, &open[thread], &set)};
        } else if (rng_below(random, 10)) {
            op_kind op = (op_kind)rng_below(random, OP_OTHER + 1);
            next = invoke(thread, op, 1 + (int64_t)rng_below(random, KEYS));
            open[thread].made = (spec_call){&set_spec.operations[op], next.key.number};
        }
        running[thread] = next.kind == EV_INVOKE;
        call_log_take(&log, &next, index);
        ARRAY_FREE(&keys);
    }
    return log;
}

static void agrees_with_trying_every_order(void **state) {
    (void)state;
    rng random = rng_seeded(7);
    unsigned violations = 0;
    for (unsigned i = 0; i < HISTORIES; i++) {
        call_log log = random_log(&random);
        finding found = call_log_check(&log, ORDER_BUDGET, 1 + i % 3);
        recorded_call_list calls = call_log_unpack(&log, &(log_position){0}, SIZE_MAX);
        assert_int_equal(found.verdict,
                         some_order_fits(&calls, 0, bits_of(&log.initial)) ? HELD : VIOLATED);
        recorded_calls_free(&calls);
        violations += found.verdict == VIOLATED;
        finding_free(&found);
        call_log_free(&log);
    }
    assert_in_range(violations, HISTORIES / 4, HISTORIES * 3 / 4);
}

static void is_unknown_past_its_budget(void **state) {
    (void)state;
    rng random = rng_seeded(1);
    call_log log = random_log(&random);
    finding found = call_log_check(&log, 1, USUAL_STRETCH);
    assert_int_equal(found.verdict, UNKNOWN);
    assert_non_null(strstr(found.note, "budget"));
    finding_free(&found);
    call_log_free(&log);
}

static finding judge_empty_searches_then_delete_ge(uint64_t searches) {
    history_checker *checker = history_checker_new(&(trace_header){0}, intern("t"));
    for (uint64_t i = 0; i <= searches; i++) {
        event next = invoke(1, i < searches ? OP_SEARCH : OP_OTHER, 1);
        history_checker_take(checker, &next, 2 * i);
        history_checker_take(checker, &(event){EV_RETURN, 1, .value.kind = VALUE_BOOLEAN},
                             2 * i + 1);
    }
    return history_checker_finish(checker);
}

static void does_not_hold_what_it_has_not_kept(void **state) {
    (void)state;
    finding found = judge_empty_searches_then_delete_ge(MAX_LOGGED_CALLS - 1);
    assert_int_equal(found.verdict, HELD);
    finding_free(&found);
    found = judge_empty_searches_then_delete_ge(MAX_LOGGED_CALLS);
    assert_int_equal(found.verdict, UNKNOWN);
    assert_non_null(strstr(found.note, "only the first 50000"));
    finding_free(&found);
}

/* The delete-ge finds a key that is not there, while `open` inserts of other keys never return. */
static finding judge_beside_open_inserts(uint32_t open) {
    history_checker *checker = history_checker_new(&(trace_header){0}, intern("t"));
    for (uint32_t i = 0; i <= open; i++) {
        event next = invoke(i + 1, i < open ? OP_INSERT : OP_OTHER, i);
        history_checker_take(checker, &next, i);
    }
    history_checker_take(checker, &(event){EV_RETURN, open + 1, .value = {VALUE_INTEGER, 0, 99}},
                         open + 1);
    return history_checker_finish(checker);
}

static void lets_calls_on_other_keys_wait_until_too_many_overlap(void **state) {
    (void)state;
    finding found = judge_beside_open_inserts(63);
    assert_int_equal(found.verdict, VIOLATED);
    finding_free(&found);
    found = judge_beside_open_inserts(64);
    assert_int_equal(found.verdict, UNKNOWN);
    assert_non_null(strstr(found.note, "more than 64 operations overlap"));
    finding_free(&found);
}

/* One thread inserts large keys and takes them out again. The last answer may be wrong. */
static finding judge_filling_and_draining(int64_t error) {
    enum { COUNT = 5000 };
    history_checker *checker = history_checker_new(&(trace_header){0}, intern("t"));
    for (int64_t i = 0; i < 2 * (int64_t)COUNT; i++) {
        int64_t key = (i % COUNT - COUNT / 2) * (INT64_C(1) << 40);
        event next = i < COUNT ? invoke(1, OP_INSERT, key) : invoke(1, OP_OTHER, -LARGEST_INTEGER);
        trace_value result = {VALUE_INTEGER, 0, key + (i == 2 * COUNT - 1 ? error : 0)};
        history_checker_take(checker, &next, 2 * (uint64_t)i);
        next = (event){EV_RETURN, 1, .at = "set.c:7",
                       .value = i < COUNT ? (trace_value){VALUE_BOOLEAN, 0, 1} : result};
        history_checker_take(checker, &next, 2 * (uint64_t)i + 1);
    }
    return history_checker_finish(checker);
}

static void follows_the_only_order_through_large_sets(void **state) {
    (void)state;
    finding found = judge_filling_and_draining(0);
    assert_int_equal(found.verdict, HELD);
    finding_free(&found);
    found = judge_filling_and_draining(1);
    assert_int_equal(found.verdict, VIOLATED);
    assert_int_equal(found.witness.event, 19999);
    assert_string_equal(found.witness.at, "set.c:7");
    finding_free(&found);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(agrees_with_trying_every_order),
        cmocka_unit_test(lets_calls_on_other_keys_wait_until_too_many_overlap),
        cmocka_unit_test(follows_the_only_order_through_large_sets),
        cmocka_unit_test(is_unknown_past_its_budget),
        cmocka_unit_test(does_not_hold_what_it_has_not_kept),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
