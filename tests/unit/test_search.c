#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

#include "base/map.h"
#include "base/parallel.h"
#include "engine/fiber/guard.h"
#include "engine/registry.h"
#include "engine/replay/replay.h"
#include "explore/search/conformance.h"
#include "explore/search/search.h"
#include "explore/witness/confirm.h"
#include "report/properties.h"

#define CORE (SEARCH_PROPERTIES & ~SP_PROPERTIES)
#define LINEARIZABLE PROPERTY_BIT(LINEARIZABILITY)

static search_result result;

static int discard_result(void **state) {
    (void)state;
    search_result_free(&result);
    result = (search_result){0};
    return 0;
}

static void run(search_options options) {
    problem why;
    discard_result(NULL);
    if (!search(&options, &result, &why))
        fail_msg("%s", why.message);
}

static search_options bounds(const char *name, unsigned threads, unsigned operations, unsigned keys,
                             property_set checks) {
    assert_non_null(algorithm_named(name));
    return (search_options){
        {.start.algorithm = algorithm_named(name)}, threads, operations, keys, checks, .jobs = 1};
}

/* The programs are separated by |. */
static void run_scene(const char *name, const char *programs, property_set checks) {
    search_options options = bounds(name, 0, 0, 0, checks);
    char *words = copy_string(programs);
    problem why;
    for (char *rest = words, *next; (next = strsep(&rest, "|"));) {
        ARRAY_PUSH(&options.scene.programs, (program){0});
        assert_true(parse_program(options.scene.start.algorithm, next,
                                  &ARRAY_LAST(&options.scene.programs), &why));
    }
    options.jobs = 2;
    run(options);
    scenario_free(&options.scene);
    free(words);
}

/* `expected` has the headings of all that was violated, and with a ? of all that is unknown. */
static void assert_verdicts(const char *subject, const char *expected) {
    text found = {0};
    PROPERTY_EACH(id, result.report.checked) {
        verdict given = result.report.findings[id].verdict;
        if (given == VIOLATED || given == UNKNOWN)
            text_add(&found, "%s%s%s", found.length ? " " : "", property_of(id)->heading,
                     given == UNKNOWN ? "?" : "");
    }
    if (strcmp(text_string(&found), expected) != 0)
        fail_msg("%s: \"%s\", not \"%s\". %s", subject, text_string(&found), expected,
                 result.cause.message);
    text_free(&found);
}

static void assert_mentions(const char *sentence, const char *part) {
    if (!strstr(sentence, part))
        fail_msg("\"%s\" does not say \"%s\"", sentence, part);
}

static void tells_each_kind_of_progress_from_the_next(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"swapping 0|swapping 0|swapping 0", ""},
        {"racy 0|racy 0", "lin"},
        {"duel 1|duel 2", "live LF WF"},
        {"polite 0|polite 1", "live OF LF WF"},
        {"locked 0|locked 0|locked 0", "OF LF WF"},
        {"tried 0|tried 0|locked 0", "OF LF WF"},
        {"by_hand 0|by_hand 0|by_hand 0", "OF LF WF"},
        {"walking 0|walking 0", "OF LF WF"},
        {"fidget 0|raise_flag 0", "OF LF WF"},
        {"fidget 0|fidget 0|raise_flag 0", "OF LF WF"},
        {"back_off 0|back_off 1", "live OF LF WF"},
        {"back_off 0|both 1", "OF LF WF"},
        {"both 0|both 1", "dead OF LF WF"},
        {"both_by_hand 0|both_by_hand 1", "dead OF LF WF"},
        {"fidget 0|touch 0", "dead OF LF WF"},
        {"fidget 0|fidget 0", "live OF LF WF"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        run_scene("test-search", cases[i][0], CORE);
        assert_verdicts(cases[i][0], cases[i][1]);
        assert_true(result.report.exploration.complete);
    }
}

static void stalls_without_a_way_out_are_always_reported(void **state) {
    (void)state;
    run_scene("test-search", "both_by_hand 0|both_by_hand 1|both_by_hand 0", 0);
    assert_verdicts("spin locks", "dead");
    run_scene("test-search", "fidget 0|fidget 0", 0);
    assert_verdicts("fidgets", "live");
}

static void drops_an_assumption_that_the_algorithm_breaks(void **state) {
    (void)state;
    run_scene("test-search", "read_twice 0|locked 0", LINEARIZABLE);
    assert_verdicts("guarded", "");
    run_scene("test-search", "read_twice 0|racy 0", LINEARIZABLE);
    assert_verdicts("unguarded", "lin");
    assert_mentions(result.report.findings[LINEARIZABILITY].witness.text, "read_twice");
    run_scene("test-search", "touch 0|peek 0", LINEARIZABLE);
    assert_verdicts("a lock that is tried", "lin");
}

static void diagnoses_code_that_it_cannot_trust(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"omit_node 0", "LOOP"},
        {"omit_tries 2|raise_flag 0", "LOOP omits"},
        {"omit_tries 1000|raise_flag 0", "LOOP omits"},
        {"omit_flag 0|raise_flag 0", "LOOP omits"},
        {"hide 0|racy 0", "hidden state"},
        {"order 0|raise_flag 0", "other addresses"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        run_scene("test-search", cases[i][0], 0);
        assert_verdicts(cases[i][0], "dead? mem?");
        assert_int_equal(result.ending, SEARCH_UNRELIABLE);
        assert_mentions(result.cause.message, cases[i][1]);
        assert_mentions(result.cause.message, "test-search.c:");
    }
}

static void endless_states_give_no_verdict(void **state) {
    (void)state;
    run_scene("test-search", "bump 0|raise_flag 0", 0);
    assert_verdicts("bump", "dead? mem?");
    assert_mentions(result.cause.message, "REVERT");
    run_scene("test-search", "count_tries 0|raise_flag 0", 0);
    assert_verdicts("count_tries", "dead? mem?");
    assert_int_equal(result.ending, SEARCH_UNBOUNDED);
}

static void finds_each_fault_that_the_machine_knows(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"null 0", "null"},
        {"wild 0", "wild"},
        {"tagged 0", "tag"},
        {"beyond 99", "past the end"},
        {"store_wild 0", "wild"},
        {"rekey 0", "FIXED"},
        {"late_init 0", "INIT"},
        {"give 0", "does not hold"},
        {"take 0|give 0", "does not hold"},
        {"upgrade 0", "does not hold"},
        {"seal 0, bump 0", "sealed"},
        {"free_first 0|walk_plainly 0", "freed"},
        {"bypass 0", "bad pointer"},
        {"overflow 0", "stack"},
        {"doubt 0", "ASSERT"},
        {"idle 0", "ran away"},
        {"count_up 0", "ran away"},
    };
    guard_catch_signals();
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        run_scene("test-engine", cases[i][0], 0);
        if (result.report.findings[MEMORY_SAFETY].verdict != VIOLATED)
            fail_msg("%s: no fault. %s", cases[i][0], result.cause.message);
        assert_mentions(result.report.findings[MEMORY_SAFETY].witness.text, cases[i][1]);
    }
    run_scene("test-engine", "share 0, unshare 0, own 0|share 0, unshare 0|push 1, claim 1", 0);
    assert_verdicts("sound operations", "");
}

static void judges_other_operations_by_their_own_runs(void **state) {
    (void)state;
    const char *programs = "insert 20, insert 15, insert 20|delete-ge 10";
    run_scene("harris-delete-ge-naive", programs, LINEARIZABLE);
    assert_verdicts("naive", "lin");
    run_scene("harris-delete-ge", programs, LINEARIZABLE);
    assert_verdicts("repaired", "");
}

static void knows_which_reclamation_is_safe(void **state) {
    (void)state;
    static const char *const expected[RECLAIM_SCHEMES] = {
        [RECLAIM_IMMEDIATE] = "freed", [RECLAIM_REUSE] = "ABA"};
    for (reclaim_scheme scheme = 0; scheme < RECLAIM_SCHEMES; scheme++) {
        search_options options = bounds("michael", 2, scheme == RECLAIM_REUSE ? 2 : 1, 1, 0);
        options.scene.start.reclaim = scheme;
        run(options);
        if (expected[scheme])
            assert_mentions(result.report.findings[MEMORY_SAFETY].witness.text, expected[scheme]);
        else
            assert_verdicts(reclaim_name(scheme), "");
    }
    search_options leaky = bounds("test-leak", 1, 1, 1, 0);
    leaky.scene.start.reclaim = RECLAIM_EPOCH;
    run(leaky);
    assert_mentions(result.report.findings[MEMORY_SAFETY].witness.text, "leaked");
}

static void a_lock_free_update_can_starve(void **state) {
    (void)state;
    run(bounds("harris-sp", 2, 1, 2, CORE));
    assert_verdicts("harris-sp", "WF WFi WFd");
    assert_mentions(result.report.findings[WAIT_FREE_INSERT].witness.text, "starves");
    run(bounds("ellen-bst", 2, 1, 1, CORE));
    assert_verdicts("ellen-bst, whose records form an ever longer chain", "WF WFi WFd");
}

static void starvation_may_need_updates_that_are_half_done(void **state) {
    (void)state;
    run(bounds("test-helping", 2, 1, 1, CORE));
    assert_verdicts("test-helping", "WF");
    assert_mentions(result.report.findings[WAIT_FREEDOM].witness.text, "look starves");
}

static void a_hunt_that_is_cut_off_proves_nothing(void **state) {
    (void)state;
    run(bounds("test-patience", 2, 1, 1, PROGRESS_PROPERTIES));
    assert_verdicts("endless states", "WF?");
    assert_mentions(result.report.findings[WAIT_FREEDOM].note, "could not see all states");

    search_options options = bounds("lazy", 2, 1, 2, PROPERTY_BIT(WAIT_FREE_SEARCH));
    run(options);
    assert_verdicts("enough steps", "");
    options.steps = result.steps * 9 / 10;
    run(options);
    assert_verdicts("too few steps", "WFs?");
    assert_false(result.report.exploration.complete);
}

static char *describe_result(void) {
    text words = {0};
    text_add(&words, "%llu states", (unsigned long long)result.report.exploration.states);
    PROPERTY_EACH(id, result.report.checked) {
        const finding *found = &result.report.findings[id];
        text_add(&words, "\n%d in %llu: ", found->verdict, (unsigned long long)found->cases);
        recording *again = found->verdict == VIOLATED
                               ? counterexample_confirm(&result.examples[id], id, NULL)
                               : NULL;
        if (again)
            replay_commands(again, NULL, &words);
        recording_free(again);
    }
    return text_release(&words);
}

static void no_report_depends_on_jobs(void **state) {
    (void)state;
    search_options cases[] = {bounds("lazy-no-marks", 3, 1, 2, LINEARIZABLE),
                              bounds("harris-single-cas", 2, 2, 2, SEARCH_PROPERTIES),
                              bounds("natarajan-bst", 2, 1, 3, LINEARIZABLE)};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        run(cases[i]);
        char *alone = describe_result();
        cases[i].jobs = 5;
        run(cases[i]);
        char *together = describe_result();
        assert_string_equal(alone, together);
        free(alone);
        free(together);
    }
}

static void keep_outcome(void *context, uint64_t hash) {
    map_put(context, hash);
}

static void shards_cover_the_whole(void **state) {
    (void)state;
    for (unsigned operations = 1; operations <= 2; operations++) {
        map whole = {0};
        map parts = {0};
        search_options options = bounds("vbl", 4 - operations, operations, 2, LINEARIZABLE);
        options.outcome = keep_outcome;
        options.context = &whole;
        run(options);
        uint64_t states = result.report.exploration.states;
        options.context = &parts;
        for (options.shards = 5, options.shard = 1; options.shard <= 5; options.shard++) {
            run(options);
            assert_true(result.report.exploration.states < states);
            assert_int_equal(result.ending, SEARCH_FINISHED);
            assert_false(result.report.exploration.complete);
        }
        assert_int_equal(parts.count, whole.count);
        map_free(&whole);
        map_free(&parts);
    }
}

static void assert_cut_short(search_options options, search_ending ending) {
    run(options);
    assert_int_equal(result.ending, ending);
    assert_false(result.report.exploration.complete);
    assert_verdicts("cut short", "lin? dead? mem?");
    assert_mentions(result.report.coverage, "only some");
}

static void a_search_cut_short_proves_nothing(void **state) {
    (void)state;
    search_options options = bounds("lazy", 4, 3, 4, LINEARIZABLE);
    options.steps = 20000;
    assert_cut_short(options, SEARCH_OUT_OF_STEPS);
    options.steps = 0;
    options.bytes = 1 << 20;
    assert_cut_short(options, SEARCH_OUT_OF_MEMORY);
    options.seconds = 1e-6;
    assert_cut_short(options, SEARCH_OUT_OF_TIME);
    request_stop(true);
    assert_cut_short(options, SEARCH_INTERRUPTED);
    request_stop(false);
}

static void refuses_bounds_out_of_range(void **state) {
    (void)state;
    search_options options = bounds("lazy", MAX_SEARCH_THREADS + 1, 1, 1, 0);
    search_result unused;
    problem why;
    assert_false(search(&options, &unused, &why));
    assert_mentions(why.message, "1 to 8 threads");
}

/* As if a search had found it linearizable. */
static bool conforms(const char *name, problem *why) {
    search_options options = bounds(name, 2, 3, 1, LINEARIZABLE);
    budget limits = {.options = &options};
    search_context context;
    start_list starts;
    assert_true(search_context_init(&context, &options, why));
    context.code = automaton_new(&context.start, false);
    context.tracks_history = true;
    assert_true(starts_find(&starts, &context, &limits, true, why));
    bool conforming = check_conformance(&context, &starts, LINEARIZABLE, 20000, why);
    starts_free(&starts);
    search_context_free(&context);
    return conforming;
}

static void random_runs_show_what_a_search_has_missed(void **state) {
    (void)state;
    problem why;
    assert_true(conforms("lazy", &why));
    assert_false(conforms("seq", &why));
    assert_non_null(strstr(why.message, "violates linearizability, and the search had missed it"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tells_each_kind_of_progress_from_the_next),
        cmocka_unit_test(stalls_without_a_way_out_are_always_reported),
        cmocka_unit_test(drops_an_assumption_that_the_algorithm_breaks),
        cmocka_unit_test(diagnoses_code_that_it_cannot_trust),
        cmocka_unit_test(random_runs_show_what_a_search_has_missed),
        cmocka_unit_test(endless_states_give_no_verdict),
        cmocka_unit_test(finds_each_fault_that_the_machine_knows),
        cmocka_unit_test(judges_other_operations_by_their_own_runs),
        cmocka_unit_test(knows_which_reclamation_is_safe),
        cmocka_unit_test(a_lock_free_update_can_starve),
        cmocka_unit_test(starvation_may_need_updates_that_are_half_done),
        cmocka_unit_test(a_hunt_that_is_cut_off_proves_nothing),
        cmocka_unit_test(no_report_depends_on_jobs),
        cmocka_unit_test(shards_cover_the_whole),
        cmocka_unit_test(a_search_cut_short_proves_nothing),
        cmocka_unit_test(refuses_bounds_out_of_range),
    };
    return cmocka_run_group_tests(tests, NULL, discard_result);
}
