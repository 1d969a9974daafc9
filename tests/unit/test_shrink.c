/* Shrunk failures against brute force: no smaller scenario fails, and no calmer schedule. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/rng.h"
#include "engine/registry.h"
#include "explore/shrink/shrink.h"
#include "explore/verify.h"
#include "explore/witness/run_audit.h"

enum { KEYS = 2, LONGEST_TURN = 24 };

static bool fails(search_options options) {
    search_result result;
    problem why;
    options.checks = PROPERTY_BIT(LINEARIZABILITY);
    options.jobs = 1;
    assert_true(search(&options, &result, &why));
    bool violated = result.report.findings[LINEARIZABILITY].verdict == VIOLATED;
    search_result_free(&result);
    return violated;
}

/* Two threads take turns. False also if a turn cannot be taken whole. */
static bool schedule_fails(const scenario *scene, uint32_t thread, uint64_t lengths, size_t turns) {
    problem why;
    recording *run = scenario_begin(scene, &why);
    bool whole = true;
    for (size_t i = 0; whole && i < turns; i++, lengths /= LONGEST_TURN, thread = 3 - thread)
        for (uint64_t step = 0; whole && step <= lengths % LONGEST_TURN; step++)
            whole = recording_step(run, thread) == STEP_TAKEN;
    algorithm_report judged = {0};
    if (whole) {
        recording_contents(run, &why);
        assert_true(audit_run(run, "run", PROPERTY_BIT(LINEARIZABILITY), &judged, &why));
    }
    bool violated = judged.findings[LINEARIZABILITY].verdict == VIOLATED;
    algorithm_report_free(&judged);
    recording_free(run);
    return violated;
}

static bool fails_in_turns(const scenario *scene, size_t turns) {
    uint64_t ways = 1;
    for (size_t i = 0; i < turns; i++)
        ways *= LONGEST_TURN;
    for (uint64_t lengths = 0; lengths < ways; lengths++)
        if (schedule_fails(scene, 1, lengths, turns) || schedule_fails(scene, 2, lengths, turns))
            return true;
    return false;
}

static void check_smallest(const char *name, uint64_t samples) {
    scenario empty = {.start.algorithm = algorithm_named(name)};
    verify_options options = {
        .search = {.scene = empty, .threads = 2, .operations = 2, .keys = KEYS + 1},
        .samples = samples};
    if (samples)
        options.search =
            (search_options){.scene = empty, .threads = 6, .operations = 8, .keys = 12};
    options.search.checks = PROPERTY_BIT(LINEARIZABILITY);
    search_result result;
    problem why;
    assert_true(verify(&options, &result, &why));
    assert_int_equal(result.report.findings[LINEARIZABILITY].verdict, VIOLATED);
    const counterexample *shrunk = &result.examples[LINEARIZABILITY];
    example_size size = size_of_example(shrunk);

    assert_int_equal(size.threads, 2);
    assert_false(
        fails((search_options){.scene = empty, .threads = 1, .operations = 2, .keys = KEYS + 1}));
    assert_int_equal(
        size.operations,
        fails((search_options){.scene = empty, .threads = 2, .operations = 1, .keys = 3}) ? 2 : 3);
    if (size.keys > 1)
        assert_false(fails((search_options){
            .scene = empty, .threads = 2, .operations = 1, .keys = (unsigned)size.keys - 1}));
    for (size_t turns = 1; turns < size.turns; turns++)
        assert_false(fails_in_turns(&shrunk->scene, turns));
    if (size.turns == 2)
        assert_true(fails_in_turns(&shrunk->scene, 2));
    search_result_free(&result);
}

static const char *const broken[] = {"fine-printed", "lazy-no-marks", "harris-single-cas",
                                     "harris-blind-search", "seq-internal-bst"};

static void an_exhaustive_failure_is_smallest(void **state) {
    (void)state;
    for (size_t i = 0; i < COUNT_OF(broken); i++)
        check_smallest(broken[i], 0);
}

static void a_sampled_failure_is_smallest(void **state) {
    (void)state;
    for (size_t i = 0; i < COUNT_OF(broken); i++)
        check_smallest(broken[i], 5000);
}

/* With the programs fixed there are no smaller bounds to search, so all rests on dropping parts. */
static void a_large_scenario_is_whittled_down(void **state) {
    (void)state;
    verify_options options = {.search.scene.start.algorithm = algorithm_named("lazy-no-marks"),
                              .search.checks = PROPERTY_BIT(LINEARIZABILITY),
                              .samples = 2000};
    scenario *scene = &options.search.scene;
    rng random = rng_seeded(1);
    ARRAY_RESIZE(&scene->programs, 6);
    ARRAY_EACH(own, &scene->programs) {
        for (int i = 0; i < 12; i++) {
            operation op = {operation_at(scene->start.algorithm, rng_below(&random, 3)), 0};
            op.key = 10 * (cset_key)rng_below(&random, 8);
            ARRAY_PUSH(own, op);
        }
    }
    search_result result;
    problem why;
    assert_true(verify(&options, &result, &why));
    example_size size = size_of_example(&result.examples[LINEARIZABILITY]);
    assert_true(size.threads == 2 && size.operations == 2 && size.keys == 2 && size.turns == 3);
    search_result_free(&result);
    scenario_free(scene);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_exhaustive_failure_is_smallest),
        cmocka_unit_test(a_sampled_failure_is_smallest),
        cmocka_unit_test(a_large_scenario_is_whittled_down),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
