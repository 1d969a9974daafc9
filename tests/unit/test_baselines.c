/* On each structure: the baseline holds all ten against itself, and SP3, SP7, SP8 and SP9 each
 * catch the algorithm in tests/algos/structures that breaks them. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "engine/registry.h"
#include "explore/compare.h"
#include "explore/search/search.h"
#include "report/properties.h"

/* With the keys `apart`, delete 1 and delete 6 are no neighbours. With `close` they are, although a
 * key lies between them: it is too low a tower, or they share a node. */
typedef struct {
    const char *name;
    int64_t apart[9], close[4];
} structure_case;

static const structure_case structure_cases[] = {
    {"hash", {1, 6}, {0}},
    {"skiplist", {1, 4, 6}, {1, 3, 6}},
    {"internal-bst", {4, 2, 7, 1, 6}, {4, 1, 6}},
    {"external-bst", {1, 2, 3, 4, 5, 6, 7}, {1, 4, 6}},
};

/* The baseline if `rule` is 0. */
static const cset_algorithm *named(const char *structure, int rule) {
    char *name = rule ? format_string("%s-breaks-sp%d", structure, rule)
                      : format_string("seq-%s", structure);
    const cset_algorithm *found = algorithm_named(name);
    assert_non_null(found);
    free(name);
    return found;
}

static void expect_alone(const cset_algorithm *algorithm, property_set broken, uint64_t runs) {
    comparison_subject subject = {algorithm, algorithm->name};
    comparison plan = {
        .subjects = &subject, .subject_count = 1, .runs = runs, .seed = 1, .jobs = 1};
    report results = {0};
    problem why;
    assert_true(compare_algorithms(&plan, &results, &why));
    PROPERTY_EACH(id, SP_PROPERTIES) {
        verdict found = results.items[0].findings[id].verdict;
        if (found != (has_property(broken, id) ? VIOLATED : HELD))
            fail_msg("%s: %s is %s", algorithm->name, property_of(id)->name, verdict_name(found));
    }
    report_free(&results);
}

static verdict two_deletes(const cset_algorithm *algorithm, const int64_t *keys) {
    search_options options = {
        .scene.start.algorithm = algorithm, .checks = SP_PROPERTIES, .jobs = 1};
    for (; *keys; keys++)
        ARRAY_PUSH(&options.scene.start.initial, *keys);
    ARRAY_RESIZE(&options.scene.programs, 2);
    for (int thread = 0; thread < 2; thread++)
        ARRAY_PUSH(&options.scene.programs.items[thread],
                   (operation){&algorithm->set_operations[OP_DELETE], thread ? 6 : 1});
    search_result result;
    problem why;
    assert_true(search(&options, &result, &why));
    property_set needs_other_runs = PROPERTY_BIT(SP1) | PROPERTY_BIT(SP6); /* a search, a failure */
    PROPERTY_EACH(id, SP_PROPERTIES & ~PROPERTY_BIT(SP7))
        assert_int_equal(result.report.findings[id].verdict,
                         has_property(needs_other_runs, id) ? UNTESTED : HELD);
    verdict found = result.report.findings[SP7].verdict;
    search_result_free(&result);
    scenario_free(&options.scene);
    return found;
}

static void rules_have_their_meaning(void **state) {
    const structure_case *structure = *state;
    expect_alone(named(structure->name, 0), 0, 100);
    expect_alone(named(structure->name, 3), PROPERTY_BIT(SP3), 40);
    expect_alone(named(structure->name, 8), PROPERTY_BIT(SP8), 40);
    expect_alone(named(structure->name, 9), PROPERTY_BIT(SP9), 40);
    const cset_algorithm *restarter = named(structure->name, 7);
    assert_int_equal(two_deletes(restarter, structure->apart), VIOLATED);
    assert_int_equal(two_deletes(named(structure->name, 0), structure->apart), HELD);
    if (structure->close[0])
        assert_int_equal(two_deletes(restarter, structure->close), UNTESTED);
}

int main(void) {
    struct CMUnitTest tests[COUNT_OF(structure_cases)];
    for (size_t i = 0; i < COUNT_OF(structure_cases); i++)
        tests[i] = (struct CMUnitTest){.name = structure_cases[i].name,
                                       .test_func = rules_have_their_meaning,
                                       .initial_state = (void *)&structure_cases[i]};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
