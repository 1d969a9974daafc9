/* Subsumption, overestimates and contracts, each against the search without it. Unlike the other
 * reductions these keep verdicts, and not outcomes. CSET_ROUNDS=10 tries larger bounds. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

#include "base/rng.h"
#include "engine/registry.h"
#include "engine/replay/replay.h"
#include "explore/search/contract.h"
#include "explore/search/search.h"
#include "report/properties.h"

#ifdef __SANITIZE_ADDRESS__
enum { EVERY = 16 };
#else
enum { EVERY = 1 };
#endif

typedef struct {
    bool finished;
    uint64_t states;
    verdict verdicts[PROPERTY_COUNT];
} verdict_summary;

static uint64_t rounds(void) {
    const char *asked = getenv("CSET_ROUNDS");
    return asked ? strtoul(asked, NULL, 10) : 1;
}

static verdict_summary summarize(search_options options, unsigned without) {
    options.jobs = 1;
    options.without = without;
    search_result result;
    problem why;
    assert_true(search(&options, &result, &why));
    verdict_summary found = {.finished = !result.ending,
                             .states = result.report.exploration.states};
    PROPERTY_EACH(id, result.report.checked)
        found.verdicts[id] = result.report.findings[id].verdict;
    search_result_free(&result);
    return found;
}

/* False if the search without them takes more than so many thousand steps. */
static bool agree(search_options options, unsigned reductions, uint64_t thousands) {
    options.steps = 1000 * thousands * rounds();
    verdict_summary expected = summarize(options, reductions);
    if (!expected.finished)
        return false;
    options.steps = 0;
    verdict_summary found = summarize(options, 0);
    PROPERTY_EACH(id, options.checks | ALWAYS_CHECKED)
        if (found.verdicts[id] != expected.verdicts[id])
            fail_msg("%s (%s) on %u×%u×%u: %s is %s, not %s", options.scene.start.algorithm->name,
                     reclaim_name(options.scene.start.reclaim), options.threads, options.operations,
                     options.keys, property_of(id)->name, verdict_name(found.verdicts[id]),
                     verdict_name(expected.verdicts[id]));
    return true;
}

static search_options bounds(const cset_algorithm *algorithm, unsigned threads, unsigned operations,
                             unsigned keys) {
    return (search_options){{.start.algorithm = algorithm},     threads,     operations, keys,
                            SEARCH_PROPERTIES & ~WAIT_FREEDOMS, .tallest = 1};
}

static bool is_subject(const cset_algorithm *algorithm) {
    return algorithm->set_operations && strncmp(algorithm->name, "test-", strlen("test-")) != 0;
}

static void every_set_keeps_its_verdicts(void **state) {
    (void)state;
    static const unsigned sizes[][3] = {{2, 2, 1}, {2, 2, 2}, {2, 3, 1}, {3, 2, 1}};
    size_t compared = 0, tried = 0;
    for (size_t i = 0; i < algorithm_count(); i += EVERY) {
        tried += is_subject(algorithm_at(i));
        for (size_t size = 0; size < (rounds() > 1 ? COUNT_OF(sizes) : 1); size++) {
            search_options options =
                bounds(algorithm_at(i), sizes[size][0], sizes[size][1], sizes[size][2]);
            options.violations_only = true;
            compared +=
                is_subject(algorithm_at(i)) && agree(options, REDUCE_WORK | REDUCE_NOTES, 400);
        }
    }
    print_message("%zu bounds of %zu sets\n", compared, tried);
    assert_true(2 * compared > tried);
}

static void subsumption_halves_the_states(void **state) {
    (void)state;
    search_options options = bounds(algorithm_named("harris"), 3, 2, 1);
    options.checks = PROPERTY_BIT(LINEARIZABILITY);
    options.violations_only = true;
    assert_true(2 * summarize(options, 0).states < summarize(options, REDUCE_WORK).states);
}

/* A delete's CAS fails on a link that its parse had read, which cleans up. */
static void a_false_alarm_is_judged_again(void **state) {
    (void)state;
    search_options options = bounds(algorithm_named("harris"), 2, 1, 2);
    options.checks = PROPERTY_BIT(SP8);
    verdict_summary found = summarize(options, 0);
    assert_int_equal(found.verdicts[SP8], HELD);
    assert_int_equal(found.states, summarize(options, REDUCE_NOTES).states);
}

/* Mostly at one field, so that it has about as many as SP2 allows. See test-looks.c. */
static cset_key random_looks(rng *random) {
    static const cset_key digits[] = {1, 1, 1, 1, 1, 1, 1, 3, 3, 3, 2, 4, 5, 6};
    cset_key key = 0;
    for (uint64_t left = 8 + rng_below(random, 8); left > 0; left--)
        key = 8 * key + digits[rng_below(random, COUNT_OF(digits))];
    return key;
}

static void looks_that_are_not_noted_hide_no_spin(void **state) {
    (void)state;
    const cset_algorithm *looks = algorithm_named("test-looks");
    size_t spins = 0, runs = (EVERY > 1 ? 60 : 160) * rounds();
    for (size_t seed = 0; seed < runs; seed++) {
        rng random = rng_seeded(seed);
        search_options options = {
            {.start.algorithm = looks}, .checks = PROPERTY_BIT(SP2), .violations_only = true};
        ARRAY_RESIZE(&options.scene.programs, 1);
        ARRAY_PUSH(&options.scene.programs.items[0],
                   {&looks->set_operations[OP_SEARCH], random_looks(&random)});
        verdict exact = summarize(options, REDUCE_NOTES).verdicts[SP2];
        assert_int_equal(summarize(options, 0).verdicts[SP2], exact);
        spins += exact == VIOLATED;
        scenario_free(&options.scene);
    }
    assert_in_range(spins, runs / 10, runs - runs / 10);
}

static search_options retiring(reclaim_scheme scheme, const char *programs) {
    search_options options = {.scene.start = {algorithm_named("test-retiring"), .reclaim = scheme}};
    char *words = copy_string(programs);
    problem why;
    for (char *rest = words, *next; (next = strsep(&rest, "|"));) {
        ARRAY_PUSH(&options.scene.programs, (program){0});
        assert_true(parse_program(options.scene.start.algorithm, next,
                                  &ARRAY_LAST(&options.scene.programs), &why));
    }
    free(words);
    return options;
}

typedef enum { PROVED, SAFE, UNSAFE } contract_fate;

static void check_fate(reclaim_scheme scheme, const char *programs, contract_fate expected) {
    search_options options = retiring(scheme, programs);
    verdict safety = summarize(options, REDUCE_SCHEME).verdicts[MEMORY_SAFETY];
    bool proved = has_property(prove_by_contract(&options).proved, MEMORY_SAFETY);
    if (safety != (expected == UNSAFE ? VIOLATED : HELD) || proved != (expected == PROVED) ||
        summarize(options, 0).verdicts[MEMORY_SAFETY] != safety)
        fail_msg("%s with %s: %s, and %s", programs, reclaim_name(scheme), verdict_name(safety),
                 proved ? "proved" : "not proved");
    scenario_free(&options.scene);
}

static void a_contract_proves_only_what_its_scheme_keeps(void **state) {
    (void)state;
    static const struct {
        const char *programs;
        contract_fate epoch, hazard;
    } cases[] = {
        {"replace|guarded", PROVED, PROVED},   {"replace|keep_up", PROVED, PROVED},
        {"replace|bare", PROVED, UNSAFE},      {"replace|keep_late", PROVED, UNSAFE},
        {"replace|keep_down", PROVED, UNSAFE}, {"replace|same_slot", PROVED, UNSAFE},
        {"use_retired", PROVED, SAFE},         {"lose", UNSAFE, UNSAFE},
        {"retire_twice", UNSAFE, UNSAFE},      {"retire_and_free", UNSAFE, UNSAFE},
        {"retire_outer", UNSAFE, UNSAFE},      {"retire_linked|guarded", UNSAFE, UNSAFE},
        {"keep_then_init", PROVED, UNSAFE},    {"retire_then_init", UNSAFE, UNSAFE},
        {"keep_wild", PROVED, UNSAFE},         {"before_node", UNSAFE, UNSAFE},
    };
    for (size_t i = 0; i<COUNT_OF(cases); i += EVERY> 1 ? 4 : 1) {
        check_fate(RECLAIM_EPOCH, cases[i].programs, cases[i].epoch);
        check_fate(RECLAIM_HAZARD, cases[i].programs, cases[i].hazard);
    }
}

static void a_count_is_no_field_of_its_node(void **state) {
    (void)state;
    search_options options = retiring(RECLAIM_REFCOUNT, "before_node");
    assert_int_not_equal(summarize(options, 0).verdicts[MEMORY_SAFETY], HELD);
    scenario_free(&options.scene);
    check_fate(RECLAIM_REFCOUNT, "guarded", SAFE);
}

static bool agree_on_scheme(const cset_algorithm *algorithm, reclaim_scheme scheme,
                            unsigned operations, unsigned keys) {
    search_options options = bounds(algorithm, 2, operations, keys);
    options.scene.start.reclaim = scheme;
    return contract_of(scheme, algorithm) != scheme &&
           reclaim_suits(scheme, algorithm, &(problem){{0}}) && agree(options, REDUCE_SCHEME, 1000);
}

static void contracts_change_no_verdict(void **state) {
    (void)state;
    assert_true(agree_on_scheme(algorithm_named("michael"), RECLAIM_HAZARD, 1, 1));
    assert_true(agree_on_scheme(algorithm_named("lazy"), RECLAIM_EPOCH, 1, 1));
    for (size_t i = 0; rounds() > 1 && i < algorithm_count(); i++)
        for (reclaim_scheme scheme = 0; is_subject(algorithm_at(i)) && scheme < RECLAIM_SCHEMES;
             scheme++)
            agree_on_scheme(algorithm_at(i), scheme, 1, 2);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_set_keeps_its_verdicts),
        cmocka_unit_test(subsumption_halves_the_states),
        cmocka_unit_test(a_false_alarm_is_judged_again),
        cmocka_unit_test(looks_that_are_not_noted_hide_no_spin),
        cmocka_unit_test(a_contract_proves_only_what_its_scheme_keeps),
        cmocka_unit_test(a_count_is_no_field_of_its_node),
        cmocka_unit_test(contracts_change_no_verdict),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
