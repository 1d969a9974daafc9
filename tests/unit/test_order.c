/* The general checker, against a specification that is not the set: a lock. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "spec/order.h"

static const cset_operation acquire = {.name = "acquire"}, release = {.name = "release"};

/* The state has one word while the lock is held. */
static bool apply_to_lock(const spec *self, spec_state *state, spec_call made,
                          cset_result *result) {
    (void)self;
    if (state->count != (made.operation == &release))
        return false;
    ARRAY_RESIZE(state, made.operation == &acquire);
    *result = NO_RESULT;
    return true;
}

static recorded_call call_by(uint32_t thread, const cset_operation *row, uint64_t invoked,
                             uint64_t returned) {
    return (recorded_call){{row, 0},
                           thread,
                           invoked,
                           returned,
                           result_value(NO_RESULT),
                           .optional = returned == NEVER_RETURNED};
}

/* A holds the lock from event 1 to event 4, and B's acquire is invoked at event 2. */
static verdict judge(uint64_t acquired_by_b, order_rule rule, size_t *stuck) {
    recorded_call calls[] = {call_by(1, &acquire, 0, 1), call_by(2, &acquire, 2, acquired_by_b),
                             call_by(1, &release, 4, 5)};
    order_problem asked = {&(spec){.apply = apply_to_lock}, .calls = {calls, COUNT_OF(calls), 0},
                           .rule = rule};
    return find_order(&asked, stuck);
}

static void a_call_that_is_not_enabled_waits(void **state) {
    (void)state;
    assert_int_equal(judge(6, REAL_TIME_ORDER, NULL), HELD);
    assert_int_equal(judge(NEVER_RETURNED, REAL_TIME_ORDER, NULL), HELD);
}

static void a_call_may_not_return_before_it_is_enabled(void **state) {
    (void)state;
    size_t stuck = 0;
    assert_int_equal(judge(3, REAL_TIME_ORDER, &stuck), VIOLATED);
    assert_int_equal(stuck, 1);
}

static void thread_order_binds_only_within_a_thread(void **state) {
    (void)state;
    assert_int_equal(judge(3, THREAD_ORDER, NULL), HELD);
    recorded_call calls[] = {call_by(1, &release, 0, 1), call_by(1, &acquire, 2, 3)};
    order_problem asked = {&(spec){.apply = apply_to_lock}, .calls = {calls, COUNT_OF(calls), 0},
                           .rule = THREAD_ORDER};
    assert_int_equal(find_order(&asked, NULL), VIOLATED);
    asked.rule = ANY_ORDER;
    assert_int_equal(find_order(&asked, NULL), HELD);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_call_that_is_not_enabled_waits),
        cmocka_unit_test(a_call_may_not_return_before_it_is_enabled),
        cmocka_unit_test(thread_order_binds_only_within_a_thread),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
