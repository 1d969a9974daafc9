/* The quick ways of the machine and of those who drive it, each against the long way. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <signal.h>

#include "engine/fiber/guard.h"
#include "engine/fiber/runner.h"
#include "engine/registry.h"
#include "explore/liveness/starvation.h"
#include "explore/random/sample.h"
#include "explore/traced/machine.h"
#include "report/properties.h"
#include "sp_audit/audit.h"

enum { THREADS = 3, STEPS = 200, SEEDS = 8 };

static problem why;

static scenario draw(const char *algorithm, rng *random) {
    search_options bounds = {.scene.start.algorithm = algorithm_named(algorithm),
                             .threads = THREADS,
                             .operations = 2,
                             .keys = 2};
    return random_scenario(&bounds, random);
}

static uint32_t any_thread(rng *random) {
    return 1 + (uint32_t)rng_below(random, THREADS);
}

static recording *play(const scenario *scene, rng random) {
    recording *run = scenario_begin(scene, &why);
    for (int step = 0; step < STEPS; step++)
        recording_step(run, any_thread(&random));
    recording_contents(run, &why);
    return run;
}

static void assert_same_events(const event_list *one, const event_list *other) {
    assert_int_equal(one->count, other->count);
    for (size_t i = 0; i < one->count; i++) {
        const event *left = &one->items[i], *right = &other->items[i];
        assert_true(left->kind == right->kind && left->thread == right->thread &&
                    left->has_node == right->has_node && left->node == right->node &&
                    left->field == right->field && left->at == right->at &&
                    left->reclaim == right->reclaim && same_value(left->value, right->value));
    }
}

/* A pooled heap has every request served in full, and changes nothing while nothing is freed. */
static void reads_and_loops_are_served_as_in_full(void **state) {
    (void)state;
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        rng random = rng_seeded(seed);
        scenario scene = draw(seed % 2 ? "optik-skiplist" : "harris", &random);
        const cset_operation *own = scene.start.algorithm->set_operations;
        ARRAY_EACH(each, &scene.programs)
            ARRAY_EACH(op, each)
                op->code = op->code == &own[OP_DELETE] ? &own[OP_INSERT] : op->code;
        recording *quick = play(&scene, random);
        scene.start.reclaim = RECLAIM_REUSE;
        recording *full = play(&scene, random);
        assert_same_events(recording_events(quick), recording_events(full));
        recording_free(quick);
        recording_free(full);
        scenario_free(&scene);
    }
}

/* UNTESTED if the events are refused. */
static verdict judged_both_ways(const trace_header *header, const event_list *events) {
    property_set wanted = PROPERTY_BIT(LINEARIZABILITY);
    algorithm_report quick = {0}, full = {0};
    problem quick_why = {0}, full_why = {0};
    assert_int_equal(audit_verdicts(header, events, "", wanted, &quick, &quick_why),
                     audit_events(header, events, "", wanted, &full, &full_why));
    assert_string_equal(quick_why.message, full_why.message);
    verdict found = full.findings[LINEARIZABILITY].verdict;
    assert_int_equal(quick.findings[LINEARIZABILITY].verdict, found);
    algorithm_report_free(&quick);
    algorithm_report_free(&full);
    return found;
}

static void the_verdicts_alone_are_those_of_the_whole_audit(void **state) {
    (void)state;
    unsigned violated = 0, refused = 0;
    for (uint64_t seed = 0; seed < (uint64_t)8 * SEEDS; seed++) {
        rng random = rng_seeded(seed);
        scenario scene = draw("lazy-no-validation", &random);
        recording *run = play(&scene, random);
        trace_header header = setup_header(&scene.start);
        event_list events;
        ARRAY_COPY(&events, recording_events(run));
        violated += judged_both_ways(&header, &events) == VIOLATED;
        events.items[rng_below(&random, events.count)].kind = EV_OTHER;
        refused += judged_both_ways(&header, &events) == UNTESTED;
        ARRAY_FREE(&events);
        trace_header_free(&header);
        recording_free(run);
        scenario_free(&scene);
    }
    assert_true(violated && refused);
}

static traced_machine *begin_traced(const scenario *scene, call_list *calls) {
    traced_machine *made = traced_new(&scene->start, &why);
    made->calls = calls;
    for (uint32_t thread = 1; thread <= THREADS; thread++)
        ARRAY_EACH(op, &scene->programs.items[thread - 1])
            traced_give(made, thread, *op);
    return made;
}

static void assert_same_calls(const call_list *one, const call_list *other) {
    assert_int_equal(one->count, other->count);
    for (size_t i = 0; i < one->count; i++) {
        const call *left = &one->items[i], *right = &other->items[i];
        assert_true(left->end == right->end && same_result(left->result, right->result) &&
                    left->actions.count == right->actions.count &&
                    left->answers.count == right->answers.count &&
                    left->states.count == right->states.count);
        for (size_t j = 0; j < left->states.count; j++)
            assert_true(left->states.items[j].hash == right->states.items[j].hash &&
                        left->states.items[j].shape == right->states.items[j].shape);
    }
}

/* One run goes straight on, and describes its local states afresh. The other moves to a used
 * machine for each step, and before it tries another, which it takes back. */
static void copies_and_steps_taken_back_leave_no_mark(void **state) {
    (void)state;
    traced_pool spares = {0};
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        rng random = rng_seeded(seed);
        scenario scene = draw(seed % 2 ? "hoh-list" : "harris", &random);
        call_list straight_calls = {0}, calls = {0};
        traced_machine *straight = begin_traced(&scene, &straight_calls);
        traced_machine *at = begin_traced(&scene, &calls);
        for (int step = 0; step < STEPS; step++) {
            traced_machine *next = traced_pool_copy(&spares, at);
            uint32_t tried = any_thread(&random), thread = any_thread(&random);
            call_mark mark = traced_mark(at, tried);
            traced_macro_step(at, tried, false);
            call_list_rewind(&calls, mark);
            traced_pool_put(&spares, at);
            at = next;
            at->calls = &calls;
            straight->threads.items[thread].state.described = 0;
            assert_int_equal(traced_step(at, thread), traced_step(straight, thread));
            assert_int_equal(machine_hash(at->simulator), machine_hash(straight->simulator));
            assert_int_equal(traced_hash(at), traced_hash(straight));
        }
        assert_same_calls(&calls, &straight_calls);
        traced_pool_put(&spares, at);
        traced_free(straight);
        call_list_free(&calls);
        call_list_free(&straight_calls);
        scenario_free(&scene);
    }
    traced_pool_free(&spares);
}

static starvation_findings starvation_of(const char *algorithm, unsigned without) {
    search_options bounds = {.scene.start.algorithm = algorithm_named(algorithm),
                             .threads = 2,
                             .operations = 1,
                             .keys = 2,
                             .without = without};
    search_result result = {0};
    starvation_findings found = search_starvation(
        &(budget){.options = &bounds}, PROPERTY_BIT(WAIT_FREE_SEARCH), UINT32_MAX, false, &result);
    search_result_free(&result);
    return found;
}

static void the_starvation_search_needs_none_of_the_moves_that_it_skips(void **state) {
    (void)state;
    static const char *const subjects[] = {"lazy", "harris", "harris-sp", "pugh"};
    for (size_t i = 0; i < COUNT_OF(subjects); i++) {
        starvation_findings quick = starvation_of(subjects[i], 0);
        starvation_findings full = starvation_of(subjects[i], REDUCE_REPEATS);
        assert_int_equal(quick.violated, full.violated);
        assert_int_equal(quick.undecided, full.undecided);
        assert_int_equal(quick.violated != 0, i % 2);
    }
}

enum { SLOW_REQUESTS = 8 };

/* It raises the watchdog's ticks itself, for half a second before each request. */
__attribute__((no_sanitize("address"))) static cset_result dawdle(void *root, cset_key key) {
    for (int request = 0; request < SLOW_REQUESTS; request++) {
        for (int tick = 0; tick < GUARD_TICKS_PER_SECOND / 2; tick++)
            assert_int_equal(raise(SIGVTALRM), 0);
        cset_ask(CSET_DO_READ, "here", (cset_word)root, 0, 0, NULL);
    }
    return (cset_result){CSET_RESULT_INTEGER, key};
}

static void each_scripted_answer_renews_the_patience(void **state) {
    (void)state;
    runner *code = runner_new();
    setup start = {.algorithm = algorithm_named("lazy")};
    cset_operation slow = {"dawdle", dawdle, false, true};
    runner_start(code, &start, 0, (operation){&slow, 0});
    const cset_request *last =
        runner_answer_all(code, (cset_word[SLOW_REQUESTS]){0}, SLOW_REQUESTS);
    assert_int_equal(last->action, CSET_DO_RETURN);
    runner_free(code);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_and_loops_are_served_as_in_full),
        cmocka_unit_test(the_verdicts_alone_are_those_of_the_whole_audit),
        cmocka_unit_test(copies_and_steps_taken_back_leave_no_mark),
        cmocka_unit_test(each_scripted_answer_renews_the_patience),
        cmocka_unit_test(the_starvation_search_needs_none_of_the_moves_that_it_skips),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
