/* Strides against single moves, on larger bounds than the unreduced search can take in a test.
 * CSET_ROUNDS=10 tries larger ones still. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

#include "engine/registry.h"
#include "engine/replay/replay.h"
#include "explore/search/search.h"
#include "report/properties.h"

#define SAFETY (PROPERTY_BIT(LINEARIZABILITY) | ALWAYS_CHECKED)

#ifdef __SANITIZE_ADDRESS__
enum { EVERY = 12 };
#else
enum { EVERY = 1 };
#endif

typedef struct {
    bool finished;
    uint64_t states;
    verdict verdicts[PROPERTY_COUNT];
    map outcomes;
} search_summary;

static uint64_t rounds(void) {
    const char *asked = getenv("CSET_ROUNDS");
    return asked ? strtoul(asked, NULL, 10) : 1;
}

static void keep_outcome(void *context, uint64_t hash) {
    map_put(context, hash);
}

static search_summary summarize(search_options options) {
    search_summary found = {0};
    options.jobs = 1;
    options.violations_only = true;
    options.outcome = keep_outcome;
    options.context = &found.outcomes;
    search_result result;
    problem why;
    assert_true(search(&options, &result, &why));
    found.finished = !result.ending;
    found.states = result.report.exploration.states;
    PROPERTY_EACH(id, result.report.checked)
        found.verdicts[id] = result.report.findings[id].verdict;
    search_result_free(&result);
    return found;
}

static void assert_same(const search_options *options, const search_summary *found,
                        const search_summary *expected) {
    const setup *start = &options->scene.start;
    const char *difference = found->finished ? NULL : "the ending";
    PROPERTY_EACH(id, options->checks)
        if (found->verdicts[id] != expected->verdicts[id])
            difference = property_of(id)->name;
    /* A leak spoils an outcome. */
    if (!start->reclaim || expected->verdicts[MEMORY_SAFETY] != VIOLATED) {
        MAP_EACH(outcome, &expected->outcomes)
            if (!map_find(&found->outcomes, outcome->key))
                difference = "a lost outcome";
        if (found->outcomes.count > expected->outcomes.count)
            difference = "a new outcome";
    }
    if (difference)
        fail_msg("%s (%s) on %u×%u×%u: %s", start->algorithm->name, reclaim_name(start->reclaim),
                 options->threads, options->operations, options->keys, difference);
}

static void assert_memos_change_nothing(search_options options, const search_summary *found) {
    options.without = REDUCE_REPEATS;
    search_summary expected = summarize(options);
    assert_same(&options, found, &expected);
    assert_int_equal(found->states, expected.states);
    map_free(&expected.outcomes);
}

/* False if single moves take more than so many thousand steps. */
static bool agree(setup start, unsigned threads, unsigned operations, unsigned keys,
                  property_set checks, uint64_t thousands) {
    search_options options = {{.start = start},
                              threads,
                              operations,
                              keys,
                              checks,
                              .without = REDUCE_ORDER,
                              .steps = 1000 * thousands * rounds()};
    search_summary expected = summarize(options);
    if (expected.finished) {
        options.without = options.steps = 0;
        search_summary found = summarize(options);
        assert_same(&options, &found, &expected);
        if (threads > 2 || start.reclaim || rounds() > 1)
            assert_memos_change_nothing(options, &found);
        map_free(&found.outcomes);
    }
    map_free(&expected.outcomes);
    return expected.finished;
}

static bool is_subject(const cset_algorithm *algorithm) {
    return strncmp(algorithm->name, "test-", strlen("test-")) != 0;
}

static void every_algorithm_keeps_its_verdicts_and_outcomes(void **state) {
    (void)state;
    size_t compared = 0, tried = 0;
    for (size_t i = 0; i < algorithm_count(); i += EVERY) {
        setup start = {.algorithm = algorithm_at(i)};
        if (!is_subject(start.algorithm))
            continue;
        tried++;
        compared += agree(start, 2, 1, 2, SEARCH_PROPERTIES, 150);
        compared += agree(start, 3, 1, 1, SAFETY, 60);
        compared += agree(start, 2, 2, 1, SAFETY, 60);
        if (rounds() == 1)
            continue;
        compared += agree(start, 2, 1, 3, SEARCH_PROPERTIES, 150);
        compared += agree(start, 2, 2, 2, SEARCH_PROPERTIES, 150);
        compared += agree(start, 3, 1, 2, SAFETY, 150);
    }
    print_message("%zu bounds\n", compared);
    assert_true(compared > 2 * tried);
}

/* Here writes are deferred too, and nodes are freed under others' feet. */
static void so_does_every_scheme_of_reclamation(void **state) {
    (void)state;
    size_t compared = 0;
    for (unsigned scheme = 0; scheme < RECLAIM_SCHEMES; scheme++) {
        setup start = {.algorithm = algorithm_named("michael"), .reclaim = scheme};
        compared += agree(start, 2, 1, EVERY > 1 ? 1 : 2, SAFETY, 2000);
        compared += rounds() > 1 && agree(start, 2, 2, 1, SAFETY, 2000);
    }
    assert_true(compared >= RECLAIM_SCHEMES - 1);
}

/* Compares it with single moves, and gives their summary. Neither keeps its outcomes. */
static search_summary single_moves_beside(search_options options, search_summary *strides) {
    options.without = REDUCE_ORDER;
    search_summary moves = summarize(options);
    assert_same(&options, strides, &moves);
    map_free(&strides->outcomes);
    map_free(&moves.outcomes);
    return moves;
}

static void three_threads_without_locks_keep_a_fraction_of_the_states(void **state) {
    (void)state;
    search_options options = {
        {.start.algorithm = algorithm_named("harris")}, 3, 1, 2, .checks = SAFETY};
    search_summary strides = summarize(options);
    assert_memos_change_nothing(options, &strides);
    search_summary moves = single_moves_beside(options, &strides);
    assert_true(5 * strides.states < moves.states);
}

/* Two operations of test-search.c, one for each thread. */
static search_options side_by_side(const char *const *operations) {
    search_options options = {.scene.start.algorithm = algorithm_named("test-search")};
    problem why;
    ARRAY_RESIZE(&options.scene.programs, 2);
    for (size_t thread = 0; thread < 2; thread++)
        assert_true(parse_program(options.scene.start.algorithm, operations[thread],
                                  &options.scene.programs.items[thread], &why));
    return options;
}

/* Tells whether there is a livelock. */
static bool agree_on_progress(const char *const *operations) {
    search_options options = side_by_side(operations);
    options.checks = PROGRESS_PROPERTIES | ALWAYS_CHECKED;
    search_summary strides = summarize(options);
    search_summary moves = single_moves_beside(options, &strides);
    scenario_free(&options.scene);
    return moves.verdicts[LIVELOCK_FREEDOM] == VIOLATED;
}

static void a_cycle_is_a_livelock_only_if_it_is_fair(void **state) {
    (void)state;
    static const char *const operations[] = {
        "back_off 0", "back_off 1", "peek 0",    "polite 0", "polite 1", "duel 1",
        "duel 2",     "tried 0",    "by_hand 0", "touch 0",  "fidget 0", "raise_flag 0"};
    assert_true(agree_on_progress(operations));
    assert_false(agree_on_progress(operations + 1));
    for (size_t one = 0; one < COUNT_OF(operations); one += EVERY)
        for (size_t other = one; other < COUNT_OF(operations); other++)
            agree_on_progress((const char *[]){operations[one], operations[other]});
}

static void a_livelock_with_no_way_out_shows_under_any_reductions(void **state) {
    (void)state;
    search_options options = side_by_side((const char *[]){"fidget 0", "fidget 0"});
    for (int reduced = 0; reduced <= 1; reduced++) {
        options.without = reduced ? 0 : ALL_REDUCTIONS;
        search_summary found = summarize(options);
        assert_int_equal(found.verdicts[LIVELOCK_FREEDOM], VIOLATED);
        map_free(&found.outcomes);
    }
    scenario_free(&options.scene);
}

/* A delete keeps taking and releasing one lock, while another thread holds the next. */
static void an_unfair_cycle_needs_no_single_moves(void **state) {
    (void)state;
    search_options options = {{.start.algorithm = algorithm_named("optik-skiplist")},
                              2,
                              1,
                              2,
                              .checks = SAFETY | PROPERTY_BIT(LIVELOCK_FREEDOM)};
    search_summary strides = summarize(options);
    search_summary moves = single_moves_beside(options, &strides);
    assert_true(3 * strides.states < moves.states);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_algorithm_keeps_its_verdicts_and_outcomes),
        cmocka_unit_test(so_does_every_scheme_of_reclamation),
        cmocka_unit_test(three_threads_without_locks_keep_a_fraction_of_the_states),
        cmocka_unit_test(a_cycle_is_a_livelock_only_if_it_is_fair),
        cmocka_unit_test(a_livelock_with_no_way_out_shows_under_any_reductions),
        cmocka_unit_test(an_unfair_cycle_needs_no_single_moves),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
