/* Advice on memory orders when its budget runs out, and the verdict of a weakening. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

#include "engine/registry.h"
#include "explore/orders/advice.h"
#include "explore/orders/weaken.h"
#include "tests/support/litmus_object.h"

static verify_options options_for(const char *name) {
    return (verify_options){
        .search = {.scene.start = {.algorithm = algorithm_named(name), .model = MODEL_C11},
                   .threads = 2,
                   .operations = 1,
                   .keys = 1,
                   .checks = PROPERTY_BIT(LINEARIZABILITY),
                   .jobs = 1}};
}

/* Message passing, which is linearizable unless the flag is seen without the data. All its loads
 * are one site, and so are its stores. */
static order_advice advice_within(advice_budget budget) {
    litmus_instruction data = {.kind = LITMUS_STORE, .order = ORDER_RELAXED, .value = 1},
                       flag = data;
    flag.location = 1;
    litmus passing = {.items[0] = {{data, flag}, 2}, .count = 2};
    data.kind = flag.kind = LITMUS_LOAD;
    data.value = flag.value = 0;
    data.is_guarded = true;
    passing.items[1] = (litmus_thread){{flag, data}, 2};
    verify_options options = {.search = {.scene = litmus_scenario(&passing, MODEL_C11),
                                         .checks = PROPERTY_BIT(LINEARIZABILITY),
                                         .jobs = 1}};
    problem why;
    search_result failed;
    order_advice advice;
    assert_true(verify(&options, &failed, &why));
    assert_true(advise_orders(&options, &failed, budget, &advice));
    search_result_free(&failed);
    scenario_free(&options.search.scene);
    return advice;
}

static void without_searches_to_spare_the_set_is_only_minimal(void **state) {
    (void)state;
    for (unsigned searches = 0; searches <= 1000; searches += 1000) {
        order_advice advice = advice_within((advice_budget){1000, searches});
        assert_true(advice.confirmed);
        assert_int_equal(advice.smallest, searches > 0);
        assert_int_equal(advice.changes.count, 2);
        assert_int_equal(advice.changes.items[0].instead.order, CSET_ACQUIRE);
        assert_int_equal(advice.changes.items[1].instead.order, CSET_RELEASE);
        order_advice_free(&advice);
    }
}

static void without_time_there_is_no_advice(void **state) {
    (void)state;
    order_advice advice = advice_within((advice_budget){0, 1000});
    assert_int_equal(advice.changes.count, 0);
    assert_false(advice.confirmed || advice.smallest);
    assert_non_null(strstr(advice.note.message, "ran out of time"));
    order_advice_free(&advice);
}

static void a_weakening_says_whether_the_orders_are_the_weakest(void **state) {
    (void)state;
    for (int is_weakest = 0; is_weakest <= 1; is_weakest++) {
        verify_options options = options_for(is_weakest ? "treiber-ra" : "treiber");
        weakening found;
        problem why;
        assert_true(weaken_orders(&options, &found, &why));
        assert_int_equal(orders_are_weakest(&found), is_weakest ? HELD : VIOLATED);
        weakening_free(&found);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(without_searches_to_spare_the_set_is_only_minimal),
        cmocka_unit_test(without_time_there_is_no_advice),
        cmocka_unit_test(a_weakening_says_whether_the_orders_are_the_weakest),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
