/* The search against the reference, and each reduction against none. CSET_ROUNDS=100 tries more. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

#include "base/rng.h"
#include "engine/registry.h"
#include "report/properties.h"
#include "report/status.h"
#include "spec/spec.h"
#include "tests/support/reference.h"

#define CORE (SEARCH_PROPERTIES & ~SP_PROPERTIES)
#define SAFETY (PROPERTY_BIT(LINEARIZABILITY) | ALWAYS_CHECKED)
#define FAIRNESS (SAFETY | PROPERTY_BIT(LIVELOCK_FREEDOM))

/* Under a sanitizer, the longest tests take only some of the algorithms. */
#ifdef __SANITIZE_ADDRESS__
enum { STRIDE = 5 };
#else
enum { STRIDE = 1 };
#endif

enum { FEW_STATES = 1500, MANY_STATES = 20000 };

static unsigned rounds(void) {
    const char *asked = getenv("CSET_ROUNDS");
    return asked ? (unsigned)strtoul(asked, NULL, 10) : 1;
}

static void keep_outcome(void *context, uint64_t hash) {
    map_put(context, hash);
}

static bool is_unsound(const cset_algorithm *algorithm) {
    return algorithm->flaw || strstr(algorithm->name, "breaks-");
}

/* An unsound algorithm can spoil its structure in endless ways beside a rival. */
static bool may_be_undecided(const search_options *options, property_id id) {
    return is_unsound(options->scene.start.algorithm) && id >= WAIT_FREEDOM &&
           id <= WAIT_FREE_SEARCH;
}

/* False if it did not finish. */
static bool run(search_options options, reference_result *found) {
    *found = (reference_result){0};
    options.jobs = 1;
    options.outcome = keep_outcome;
    options.context = &found->outcomes;
    search_result result;
    problem why;
    assert_true(search(&options, &result, &why));
    PROPERTY_EACH(id, result.report.checked) {
        verdict given = result.report.findings[id].verdict;
        bool is_spoilt = options.scene.start.model &&
                         violated_in(&result.report) & failures_under(options.scene.start.model);
        if (given == UNKNOWN && !result.ending && !is_spoilt && !may_be_undecided(&options, id))
            fail_msg("%s: %s", result.report.name, result.report.findings[id].note);
        if (given == VIOLATED)
            found->violated |= PROPERTY_BIT(id == LIVELOCK_FREEDOM ? DEADLOCK_FREEDOM : id);
    }
    bool finished = !result.ending;
    search_result_free(&result);
    return finished;
}

static bool same_outcomes(const map *one, const map *other) {
    MAP_EACH(outcome, one)
        if (!map_find(other, outcome->key))
            return false;
    return one->count == other->count;
}

/* Without livelock among the checks, only one with no way out is found. A leak spoils an outcome.
 */
static void assert_agrees(search_options options, const reference_result *expected) {
    reference_result found;
    assert_true(run(options, &found));
    property_set differ = (found.violated ^ expected->violated) & options.checks;
    if (options.checks == SAFETY && !has_property(found.violated, DEADLOCK_FREEDOM) &&
        has_property(expected->violated, OBSTRUCTION_FREEDOM))
        differ &= ~PROPERTY_BIT(DEADLOCK_FREEDOM);
    bool leaks = options.scene.start.reclaim && has_property(found.violated, MEMORY_SAFETY);
    if (differ || !(leaks || same_outcomes(&found.outcomes, &expected->outcomes))) {
        text words = {0};
        ARRAY_EACH(given, &options.scene.programs) {
            print_program(&words, given->items, given->count);
            text_add(&words, "; ");
        }
        fail_msg("%s (%s, %s) without %u: verdicts %#x, not %#x; %zu outcomes, not %zu",
                 options.scene.start.algorithm->name, reclaim_name(options.scene.start.reclaim),
                 text_string(&words), options.without, (unsigned)found.violated,
                 (unsigned)expected->violated, found.outcomes.count, expected->outcomes.count);
    }
    map_free(&found.outcomes);
}

static bool is_subject(const cset_algorithm *algorithm) {
    return strncmp(algorithm->name, "test-", strlen("test-")) != 0;
}

static bool agrees_on(const scenario *scene, size_t max_states) {
    static const property_set checks[] = {CORE, FAIRNESS, SAFETY};
    reference_result expected;
    bool whole = reference_search(scene, max_states, &expected);
    for (size_t i = 0; whole && i < COUNT_OF(checks); i++)
        assert_agrees((search_options){*scene, .checks = checks[i]}, &expected);
    map_free(&expected.outcomes);
    return whole;
}

static scenario random_scenario(const cset_algorithm *algorithm, rng *random) {
    scenario scene = {.start.algorithm = algorithm};
    size_t codes = 0;
    while (operation_at(algorithm, codes))
        codes++;
    for (uint64_t left = algorithm->set_operations ? rng_below(random, 4) : 0; left > 0; left--)
        ARRAY_PUSH(&scene.start.initial, 1 + (cset_key)rng_below(random, 3));
    for (size_t key = 0; key < 3; key++)
        scene.start.heights[key] = 1 + rng_below(random, 2);
    ARRAY_RESIZE(&scene.programs, rounds() > 1 ? 2 + rng_below(random, 2) : 2);
    if (is_lock(algorithm)) {
        scene.programs.count = 2;
        ARRAY_EACH(own, &scene.programs)
            for (size_t row = ACQUIRE_LOCK; row <= RELEASE_LOCK; row++)
                ARRAY_PUSH(own, (operation){operation_at(algorithm, row), 0});
        return scene;
    }
    for (size_t i = 0; i < (rounds() > 1 ? 3 + rng_below(random, 2) : 2); i++) {
        const cset_operation *code = operation_at(algorithm, rng_below(random, codes));
        ARRAY_PUSH(&scene.programs.items[i % scene.programs.count],
                   (operation){code, code->takes_key ? 1 + (cset_key)rng_below(random, 3) : 0});
    }
    return scene;
}

static size_t max_states(void) {
    return rounds() > 1 ? MANY_STATES : FEW_STATES;
}

static void agrees_with_the_machine_on_random_scenarios(void **state) {
    (void)state;
    rng random = rng_seeded(rounds());
    size_t compared = 0;
    for (size_t i = 0; i < rounds() * algorithm_count(); i++) {
        scenario scene = random_scenario(algorithm_at(i % algorithm_count()), &random);
        compared += is_subject(scene.start.algorithm) && agrees_on(&scene, max_states());
        scenario_free(&scene);
    }
    print_message("%zu scenarios\n", compared);
    assert_true(compared > rounds() * algorithm_count() / 2);
}

static void agrees_with_the_machine_under_reclamation(void **state) {
    (void)state;
    rng random = rng_seeded(rounds());
    size_t compared = 0;
    for (size_t i = 0; i < (size_t)rounds() * 2 * RECLAIM_SCHEMES; i++) {
        scenario scene = random_scenario(algorithm_named("michael"), &random);
        scene.start.reclaim = i % RECLAIM_SCHEMES;
        compared += agrees_on(&scene, 2 * max_states());
        scenario_free(&scene);
    }
    print_message("%zu scenarios\n", compared);
    assert_true(compared >= RECLAIM_SCHEMES);
}

static void agrees_with_the_machine_where_broken_lists_fail(void **state) {
    (void)state;
    size_t compared = 0;
    for (size_t i = 0; i < algorithm_count(); i++) {
        const cset_algorithm *algorithm = algorithm_at(i);
        if (!algorithm->flaw || !structures[algorithm->structure].is_chain ||
            !is_subject(algorithm))
            continue;
        search_options options = {{.start.algorithm = algorithm}, 2, 1, 2, FAIRNESS, .jobs = 1};
        search_result result;
        problem why;
        assert_true(search(&options, &result, &why));
        PROPERTY_EACH(id, FAIRNESS)
            if (result.examples[id].scene.programs.count)
                compared += agrees_on(&result.examples[id].scene, max_states());
        search_result_free(&result);
    }
    assert_true(compared >= 12);
}

static operation call(const cset_algorithm *algorithm, const char *name, cset_key key) {
    size_t code = 0;
    while (strcmp(operation_at(algorithm, code)->name, name) != 0)
        code++;
    return (operation){operation_at(algorithm, code), key};
}

/* Random scenarios are too short to break these, so each gets one that does, beside its repair. */
static void agrees_with_the_machine_on_delete_ge_and_objects(void **state) {
    (void)state;
    static const struct {
        const char *algorithm;
        bool linearizable;
        cset_key initial;
        const char *names[3]; /* A runs the first, and B the others */
        cset_key keys[3];
    } cases[] = {
        {"harris-delete-ge-naive", false, 3, {"delete-ge", "insert", "search"}, {1, 2, 3}},
        {"harris-delete-ge-naive", true, 3, {"delete-ge", "search", "insert"}, {1, 3, 2}},
        {"harris-delete-ge", true, 3, {"delete-ge", "insert", "search"}, {1, 2, 3}},
        {"full-name", false, 0, {"rename", "first-name", "surname"}, {1}},
        {"full-name", true, 0, {"rename", "surname", "first-name"}, {1}},
        {"read-last-unsafe", false, 0, {"write-unsafe", "write-unsafe", "read-last"}, {1, 2}},
        {"read-last-safe", true, 0, {"write-safe", "write-safe", "read-last"}, {1, 2}},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        scenario scene = {.start.algorithm = algorithm_named(cases[i].algorithm)};
        if (cases[i].initial)
            ARRAY_PUSH(&scene.start.initial, cases[i].initial);
        ARRAY_RESIZE(&scene.programs, 2);
        for (size_t place = 0; place < COUNT_OF(cases[i].names); place++)
            ARRAY_PUSH(&scene.programs.items[place > 0],
                       call(scene.start.algorithm, cases[i].names[place], cases[i].keys[place]));
        reference_result found;
        assert_true(reference_search(&scene, MANY_STATES, &found));
        if (has_property(found.violated, LINEARIZABILITY) == cases[i].linearizable)
            fail_msg("case %zu, %s: the reference is wrong", i, cases[i].algorithm);
        assert_true(agrees_on(&scene, MANY_STATES));
        map_free(&found.outcomes);
        scenario_free(&scene);
    }
}

/* False if the unreduced search is too large. */
static bool compare_under(memory_model model, const cset_algorithm *algorithm, unsigned threads,
                          unsigned operations, unsigned keys) {
    search_options options = {{.start = {algorithm, .model = model}},
                              threads,
                              operations,
                              keys,
                              FAIRNESS,
                              .without = ALL_REDUCTIONS,
                              .steps = rounds() > 1 ? 3000000 : 100000,
                              .violations_only = true};
    reference_result expected;
    bool finished = run(options, &expected);
    for (unsigned alone = 1; finished && alone <= ALL_REDUCTIONS + 1; alone *= 2) {
        options.without = alone > ALL_REDUCTIONS ? 0 : ALL_REDUCTIONS & ~alone;
        bool stalls = has_property(expected.violated, DEADLOCK_FREEDOM);
        options.checks = stalls ? FAIRNESS : SAFETY;
        if (alone != (model == MODEL_SC ? REDUCE_WEAK : REDUCE_ORDER))
            assert_agrees(options, &expected);
    }
    map_free(&expected.outcomes);
    return finished;
}

static bool compare_reductions(const cset_algorithm *algorithm, unsigned threads,
                               unsigned operations, unsigned keys) {
    return compare_under(MODEL_SC, algorithm, threads, operations, keys);
}

static void each_reduction_keeps_verdicts_and_outcomes(void **state) {
    (void)state;
    size_t compared = 0;
    for (size_t i = 0; i < algorithm_count(); i += STRIDE) {
        const cset_algorithm *algorithm = algorithm_at(i);
        if (!is_subject(algorithm))
            continue;
        bool is_cheap = structures[algorithm->structure].is_chain && algorithm->flaw;
        assert_true(compare_reductions(algorithm, 2, 1, is_cheap || rounds() > 1 ? 2 : 1));
        compared++;
        if (is_cheap || rounds() > 1)
            compared += compare_reductions(algorithm, 3, 1, 1);
        if (rounds() > 1)
            compared += (size_t)compare_reductions(algorithm, 3, 1, 2) +
                        compare_reductions(algorithm, 2, 2, 2);
    }
    print_message("%zu bounds\n", compared);
    assert_true(compared > algorithm_count() / STRIDE / 2);
}

/* These have reductions of their own, and wait-freedom has a search of its own. */
static void reductions_keep_the_verdicts_on_progress(void **state) {
    (void)state;
    for (size_t i = 0; i < algorithm_count(); i += STRIDE) {
        const cset_algorithm *algorithm = algorithm_at(i);
        bool is_sound = algorithm->set_operations && !is_unsound(algorithm);
        if (!is_subject(algorithm) || (rounds() == 1 && !is_sound))
            continue;
        bool is_small = rounds() > 1 || structures[algorithm->structure].is_chain;
        search_options options = {{.start.algorithm = algorithm}, 2, 1, is_small ? 2 : 1, CORE,
                                  .without = ALL_REDUCTIONS};
        reference_result expected;
        assert_true(run(options, &expected));
        options.without = 0;
        assert_agrees(options, &expected);
        map_free(&expected.outcomes);
    }
}

static void reductions_keep_verdicts_and_outcomes_under_weak_memory(void **state) {
    (void)state;
    size_t compared = 0;
    for (size_t i = 0; i < algorithm_count(); i++) {
        const cset_algorithm *algorithm = algorithm_at(i);
        bool names_orders = usual_model_of(algorithm) == MODEL_C11;
        for (memory_model model = MODEL_TSO; names_orders && model <= MODEL_C11; model++) {
            compared += compare_under(model, algorithm, 2, 1, STRIDE > 1 ? 1 : 2);
            if (rounds() > 1)
                compared += (size_t)compare_under(model, algorithm, 3, 1, 2) +
                            compare_under(model, algorithm, 2, 2, 2);
        }
    }
    print_message("%zu bounds\n", compared);
    assert_true(compared >= 8);
}

/* Their accesses are all seq_cst, but for those that fill a node before it is published. */
static void code_that_names_no_order_is_the_same_under_every_model(void **state) {
    (void)state;
    for (size_t i = 0; i<algorithm_count(); i += rounds()> 1 ? 1 : 3 * STRIDE) {
        const cset_algorithm *algorithm = algorithm_at(i);
        if (!is_subject(algorithm) || usual_model_of(algorithm) != MODEL_SC)
            continue;
        search_options options = {{.start.algorithm = algorithm}, 2,      1,
                                  rounds() > 1 ? 2 : 1,           SAFETY, .tallest = 1};
        reference_result expected;
        assert_true(run(options, &expected));
        for (memory_model model = MODEL_TSO; model <= MODEL_C11; model++) {
            options.scene.start.model = model;
            assert_agrees(options, &expected);
        }
        map_free(&expected.outcomes);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(agrees_with_the_machine_on_random_scenarios),
        cmocka_unit_test(agrees_with_the_machine_under_reclamation),
        cmocka_unit_test(agrees_with_the_machine_where_broken_lists_fail),
        cmocka_unit_test(agrees_with_the_machine_on_delete_ge_and_objects),
        cmocka_unit_test(each_reduction_keeps_verdicts_and_outcomes),
        cmocka_unit_test(reductions_keep_the_verdicts_on_progress),
        cmocka_unit_test(reductions_keep_verdicts_and_outcomes_under_weak_memory),
        cmocka_unit_test(code_that_names_no_order_is_the_same_under_every_model),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
