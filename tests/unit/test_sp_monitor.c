/* The search's monitor and the auditor, side by side on the same random schedules, must count the
 * same cases and find the same violations at the same steps. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <string.h>

#include "base/rng.h"
#include "engine/registry.h"
#include "explore/monitors/sp/monitor.h"
#include "explore/search/search.h"
#include "explore/state/state.h"
#include "report/properties.h"
#include "sp_audit/audit.h"
#include "sp_audit/baselines/baseline.h"

enum { THREADS = 3, OPERATIONS = 3, KEYS = 7, MAX_MOVES = 400, USUAL_RUNS = 20 };

typedef struct {
    search_context *context;
    search_state *now;
    packed_state state;
    machine *real;
    event_list events;
    unsigned place_of[THREADS]; /* packing sorts the threads */
    unsigned begun[THREADS];
    bool running[THREADS];
    size_t broken_from[LINEARIZABILITY], broken_to[LINEARIZABILITY]; /* the events of that move */
} twin_run;

static void pack(twin_run *self) {
    thread_order order;
    state_pack(self->now, self->state.parts, &order);
    for (unsigned thread = 0; thread < THREADS; thread++) {
        unsigned place = 0;
        while (order.from[place] != self->place_of[thread])
            place++;
        self->place_of[thread] = place;
    }
}

static move_result move_both(twin_run *self, unsigned thread, rng *chance) {
    state_load(self->now, self->state.parts);
    unsigned place = (unsigned)rng_below(chance, self->context->menu.count);
    move_result result = self->running[thread]
                             ? state_move(self->now, self->place_of[thread])
                             : state_invoke(self->now, self->place_of[thread], place);
    if (result != MOVE_MADE && result != MOVE_RETURNED)
        return result;
    if (!self->running[thread]) {
        machine_give(self->real, thread + 1, self->context->menu.items[place]);
        self->begun[thread]++;
    }
    self->running[thread] = result == MOVE_MADE;
    size_t before = self->events.count;
    for (uint32_t step = 0; step < state_effects(self->now)->steps; step++)
        machine_step(self->real, thread + 1);
    PROPERTY_EACH(id, state_effects(self->now)->violated & self->context->watched) {
        self->broken_from[id] = before;
        self->broken_to[id] = self->events.count;
        self->context->watched &= ~PROPERTY_BIT(id);
    }
    pack(self);
    return result;
}

/* False if the run faulted halfway through a move. */
static bool play(twin_run *self, rng *chance) {
    uint64_t patience = 2 + rng_below(chance, 30);
    unsigned thread = 0;
    for (unsigned moves = 0; moves < MAX_MOVES; moves++) {
        bool is_done = !self->running[thread] && self->begun[thread] == OPERATIONS;
        move_result result = is_done ? MOVE_BLOCKED : move_both(self, thread, chance);
        if (result == MOVE_FAULTED || result == MOVE_ABANDONED)
            return false;
        if (result == MOVE_BLOCKED || rng_below(chance, patience) == 0)
            thread = (unsigned)rng_below(chance, THREADS);
    }
    return true;
}

static void compare(twin_run *self, const setup *start, uint64_t seed) {
    trace_header header = setup_header(start);
    algorithm_report audited;
    problem why;
    assert_true(audit_events(&header, &self->events, "run", SP_PROPERTIES, &audited, &why));
    PROPERTY_EACH(id, SP_PROPERTIES) {
        const finding *found = &audited.findings[id];
        uint64_t cases = state_cases(self->now)[id];
        bool held = has_property(self->context->watched, id);
        bool on_return = id == SP6 || id == SP9;
        bool same = held ? found->verdict != VIOLATED && found->cases == cases
                         : found->verdict == VIOLATED &&
                               found->witness.event < self->broken_to[id] &&
                               (on_return || found->witness.event >= self->broken_from[id]);
        if (!same)
            fail_msg("%s, seed %d, %s: the monitor has %s in %d cases, the auditor %s in %d",
                     start->algorithm->name, (int)seed, property_of(id)->name,
                     held ? "held" : "violated", (int)cases, verdict_name(found->verdict),
                     (int)found->cases);
    }
    algorithm_report_free(&audited);
    trace_header_free(&header);
}

static void run_once(search_context *context, uint64_t seed) {
    rng chance = rng_seeded(seed);
    setup start = setup_copy(&context->start);
    for (uint64_t keys = rng_below(&chance, context->keys.count * 2); keys; keys--)
        ARRAY_PUSH(&start.initial, 1 + (int64_t)rng_below(&chance, context->keys.count));
    context->watched = SP_PROPERTIES;
    twin_run self = {.context = context, .now = state_new(context), .place_of = {0, 1, 2}};
    problem why;
    self.real = machine_new(&start, event_list_sink(&self.events), &why);
    assert_true(self.real && state_import(self.now, self.real));
    pack(&self);
    if (play(&self, &chance))
        compare(&self, &start, seed);
    machine_free(self.real);
    state_free(self.now);
    event_list_free(&self.events);
    setup_free(&start);
}

static void run_on_keys(const cset_algorithm *algorithm, phase_source phases, unsigned keys,
                        uint64_t runs) {
    search_options bounds = {.scene.start = {.algorithm = algorithm, .phases = phases},
                             .threads = THREADS,
                             .operations = OPERATIONS,
                             .keys = keys};
    search_context context;
    problem why;
    assert_true(search_context_init(&context, &bounds, &why));
    context.watcher = &sp_monitor;
    context.may_cas = context.coalesces_reads = true;
    context.code = automaton_new(&context.start, true);
    for (uint64_t seed = 0; seed < runs; seed++)
        run_once(&context, seed);
    search_context_free(&context);
}

/* Of three keys the middle one is next to all, so an update on it keeps no footprint. */
static void run_algorithm(const cset_algorithm *algorithm, phase_source phases, uint64_t runs) {
    run_on_keys(algorithm, phases, KEYS, runs);
    const baseline *sequential = baseline_for(algorithm->structure);
    if (sequential && sequential->has_footprints)
        run_on_keys(algorithm, phases, 3, runs);
}

static void run_all(phase_source phases) {
    const char *more = getenv("CSET_RULE_RUNS");
    for (size_t i = 0; i < algorithm_count(); i++)
        if (algorithm_at(i)->set_operations && strncmp(algorithm_at(i)->name, "test-", 5) != 0)
            run_algorithm(algorithm_at(i), phases, more ? strtoull(more, NULL, 10) : USUAL_RUNS);
}

static void monitor_agrees_with_auditor(void **state) {
    (void)state;
    run_all(PHASES_UNCHOSEN);
}

static void monitor_agrees_with_auditor_on_inferred_phases(void **state) {
    (void)state;
    run_all(PHASES_INFERRED);
}

static void verdicts_of(const char *name, unsigned without, verdict *verdicts) {
    search_options options = {.scene.start.algorithm = algorithm_named(name),
                              .threads = 2,
                              .operations = 1,
                              .keys = 3,
                              .tallest = 1,
                              .checks = SP_PROPERTIES,
                              .without = without,
                              .jobs = 1};
    search_result result;
    problem why;
    assert_true(search(&options, &result, &why));
    PROPERTY_EACH(id, SP_PROPERTIES) {
        verdicts[id] = result.report.findings[id].verdict;
        assert_int_not_equal(verdicts[id], UNKNOWN);
    }
    search_result_free(&result);
}

static void reductions_change_no_verdict(void **state) {
    (void)state;
    static const char *const names[] = {"michael",    "glock-version", "pugh",
                                        "breaks-sp2", "breaks-sp7",    "optik-hash"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        verdict reduced[LINEARIZABILITY];
        verdict unreduced[LINEARIZABILITY];
        verdicts_of(names[i], 0, reduced);
        verdicts_of(names[i], ALL_REDUCTIONS, unreduced);
        assert_memory_equal(reduced, unreduced, sizeof reduced);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(monitor_agrees_with_auditor),
        cmocka_unit_test(monitor_agrees_with_auditor_on_inferred_phases),
        cmocka_unit_test(reductions_change_no_verdict)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
