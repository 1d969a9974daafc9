/* The theorems of Lev-Ari et al. over all small executions of their subjects; and the search that
 * finds those executions, with its shortcuts against without. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "engine/registry.h"
#include "explore/executions/enumerate.h"
#include "explore/executions/sequential.h"
#include "explore/scenario/space.h"
#include "report/properties.h"

#define BIT PROPERTY_BIT
#ifdef __SANITIZE_ADDRESS__
enum { KEYS = 1, SUBJECTS = 3, COMPARED_SUBJECTS = 1 };
#else
enum { KEYS = 2, SUBJECTS = 7, COMPARED_SUBJECTS = 7 };
#endif

static const char *const subjects[] = {"read-last-safe", "read-last-unsafe", "gc-list",
                                       "rcu-list",       "hoh-list",         "full-name",
                                       "counted-list"};

static const struct {
    property_set premises;
    property_id conclusion;
} theorems[] = {
    {BIT(BASE_POINT_CONSISTENCY), VALIDITY},
    {BIT(REGULARITY_BASE_POINTS), REGULARITY},
    {BIT(LINEARIZABILITY_BASE_POINTS), LINEARIZABILITY},
    {BIT(SVMP) | BIT(REGULARITY_BASE_POINTS), LINEARIZABILITY},
};

typedef struct {
    const char *subject;
    uint64_t applied[COUNT_OF(theorems)]; /* executions in which the premises hold */
    uint64_t refused[COUNT_OF(theorems)]; /* and in which the conclusion does not */
} evidence;

static void weigh_execution(void *context, const finding *findings) {
    evidence *self = context;
    property_set held = 0;
    for (property_id id = 0; id < PROPERTY_COUNT; id++)
        held |= findings[id].verdict == HELD ? BIT(id) : 0;
    for (size_t i = 0; i < COUNT_OF(theorems); i++) {
        bool applies = (held & theorems[i].premises) == theorems[i].premises;
        if (applies && !has_property(held, theorems[i].conclusion))
            fail_msg("theorem %zu fails on %s", i + 1, self->subject);
        self->applied[i] += applies;
        self->refused[i] += findings[theorems[i].conclusion].verdict == VIOLATED;
    }
}

/* One thread makes all the updates, so every execution is within the paper's model. */
static bool has_one_writer(const scenario *scene) {
    unsigned writers = 0;
    ARRAY_EACH(own, &scene->programs) {
        ARRAY_EACH(op, own)
            if (op->code->read_only != own->items[0].code->read_only)
                return false;
        writers += !own->items[0].code->read_only;
    }
    return writers == 1;
}

static void check_all(const char *subject, search_options bounds, bool one_writer,
                      enumeration *total) {
    int64_t both[] = {1, 2};
    key_list keys = {both, bounds.keys, bounds.keys};
    scenario_space space;
    problem why;
    bounds.scene.start.algorithm = algorithm_named(subject);
    assert_true(scenario_space_init(&space, &bounds, &why));
    total->max_states = UINT64_MAX;
    for (size_t start = 0; start < space.setups.count; start++) {
        execution_checker *checker = execution_checker_new(&space.setups.items[start], &keys);
        checker->validity_without_base_points = true;
        for (uint64_t i = 0; i < space.per_setup; i++) {
            scenario scene;
            if (!scenario_numbered(&space, start * space.per_setup + i, &scene))
                continue;
            if (!one_writer || has_one_writer(&scene))
                enumerate_executions(checker, &scene, total);
            execution_checker_forget_post_states(checker);
            scenario_free(&scene);
        }
        execution_checker_free(checker);
    }
    assert_int_equal(total->ending, SEARCH_FINISHED);
    PROPERTY_EACH(id, total->wanted)
        counterexample_free(&total->examples[id]);
    scenario_space_free(&space);
}

static void the_four_theorems_hold_and_none_is_vacuous(void **state) {
    (void)state;
    static const search_options sizes[] = {{.threads = 2, .operations = 2, .keys = KEYS},
                                           {.threads = 3, .operations = 1, .keys = 1}};
    evidence found = {0};
    for (size_t i = 0; i < SUBJECTS; i++)
        for (size_t size = 0; size < COUNT_OF(sizes); size++) {
            found.subject = subjects[i];
            enumeration total = {.wanted = BASE_POINT_PROPERTIES | BIT(LINEARIZABILITY),
                                 .each = weigh_execution,
                                 .context = &found};
            check_all(subjects[i], sizes[size], true, &total);
            assert_true(total.executions > 0);
        }
    for (size_t i = 0; i < COUNT_OF(theorems); i++) {
        print_message("theorem %zu: premises hold in %llu executions\n", i + 1,
                      (unsigned long long)found.applied[i]);
        assert_true(found.applied[i] > 0 && found.refused[i] > 0);
    }
}

static void ignore_execution(void *context, const finding *findings) {
    (void)context, (void)findings;
}

/* Asking for linearizability too makes the search take every step, in every order. */
static void the_shortcuts_change_no_verdict(void **state) {
    (void)state;
    static const search_options size = {.threads = 2, .operations = 2, .keys = 1};
    for (size_t i = 0; i < COMPARED_SUBJECTS; i++) {
        enumeration quick = {
            .wanted = BASE_POINT_PROPERTIES, .all_scenarios = true, .each = ignore_execution};
        enumeration plain = {.wanted = BASE_POINT_PROPERTIES | BIT(LINEARIZABILITY),
                             .each = ignore_execution};
        check_all(subjects[i], size, false, &quick);
        check_all(subjects[i], size, false, &plain);
        assert_true(quick.states < plain.states);
        PROPERTY_EACH(id, BASE_POINT_PROPERTIES)
            if (quick.verdicts[id] != plain.verdicts[id])
                fail_msg("%s of %s differs", property_of(id)->name, subjects[i]);
    }
}

static uint32_t state_after(sequential *runs, uint32_t state, const char *name, uint32_t creator) {
    operation op = {operation_named(algorithm_named("gc-list"), name), 1};
    return sequential_run(runs, state, op, creator)->target;
}

static void post_states_are_one_only_if_their_nodes_have_the_same_names(void **state) {
    (void)state;
    enum { BY_A = CREATORS_PER_THREAD + 1, BY_B = 2 * CREATORS_PER_THREAD + 1 };
    sequential *runs = sequential_new(&(setup){.algorithm = algorithm_named("gc-list")}, NULL);
    uint32_t inserted = state_after(runs, 0, "insert-last", BY_A);
    assert_int_equal(state_after(runs, 0, "remove", BY_B), 0);
    assert_int_equal(state_after(runs, inserted, "insert-last", BY_B), inserted);
    assert_int_not_equal(inserted, 0);
    assert_int_not_equal(state_after(runs, 0, "insert-last", BY_B), inserted);
    sequential_free(runs);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_four_theorems_hold_and_none_is_vacuous),
        cmocka_unit_test(the_shortcuts_change_no_verdict),
        cmocka_unit_test(post_states_are_one_only_if_their_nodes_have_the_same_names),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
