/* Judging a counterexample on the machine. */
#include "engine/replay/scheduler.h"
#include "explore/search/search.h"
#include "explore/witness/parts.h"
#include "explore/witness/run_audit.h"
#include "report/properties.h"

/* The machine knows any spin well before this. */
enum { MAX_SETTLING_ROUNDS = 5000 };

#define WITNESS_TRACE "counterexample"

static bool play_turn(recording *run, turn next) {
    bool to_the_end = next.steps == TO_THE_END;
    for (uint64_t left = to_the_end ? STEP_BUDGET : next.steps; left > 0; left--) {
        thread_state state = machine_state(recording_machine(run), next.thread);
        if (to_the_end && state != THREAD_READY)
            return state == THREAD_IDLE;
        if (recording_step(run, next.thread) != STEP_TAKEN)
            return false;
    }
    return !to_the_end;
}

bool play_turns(recording *run, const schedule *turns) {
    ARRAY_EACH(next, turns)
        if (!play_turn(run, *next))
            return false;
    return true;
}

void tell_operation_of(const recording *run, uint32_t thread, text *story) {
    text_add(story, "%s's ", thread_name(thread).letters);
    print_operation(story, machine_view(recording_machine(run), thread).operations[0]);
}

witness witness_at_end(const recording *run, symbol at, text *story) {
    const event_list *events = recording_events(run);
    return (witness){intern(WITNESS_TRACE),
                     events->count - 1,
                     at,
                     text_release(story),
                     last_events(events, EVENTS_SHOWN),
                     NULL,
                     NULL};
}

/* Lets the threads take turns until they are done, or the machine knows that they are stuck. */
static void settle(recording *run) {
    const machine *simulator = recording_machine(run);
    bool moves = true;
    for (unsigned round = 0; moves && round < MAX_SETTLING_ROUNDS; round++) {
        moves = false;
        for (uint32_t thread = 1; thread < machine_threads(simulator); thread++)
            moves |= !machine_stuck(simulator, NULL) && recording_step(run, thread) == STEP_TAKEN;
    }
}

static bool has_other_operations(const scenario *scene) {
    ARRAY_EACH(given, &scene->programs)
        ARRAY_EACH(op, given)
            if (op_kind_named(op->code->name) == OP_OTHER)
                return true;
    return !scene->start.algorithm->set_operations;
}

static bool confirm_by_audit(const recording *run, property_id broken, witness *told) {
    algorithm_report audited;
    problem ignored;
    if (!audit_run(run, WITNESS_TRACE,
                   PROPERTY_BIT(broken) & (TRACE_PROPERTIES | HISTORY_PROPERTIES), &audited,
                   &ignored))
        return false;
    bool violated = audited.findings[broken].verdict == VIOLATED;
    if (violated && told) {
        *told = audited.findings[broken].witness;
        audited.findings[broken].witness = (witness){0};
    }
    algorithm_report_free(&audited);
    return violated;
}

static bool confirm(const counterexample *self, recording *run, property_id broken, witness *told) {
    bool played = play_turns(run, &self->steps);
    if (has_property(PROGRESS_PROPERTIES, broken))
        return played && confirm_stall(self, run, broken, told);
    problem ignored;
    if (self->contents || broken == DEADLOCK_FREEDOM)
        settle(run);
    if (self->contents)
        recording_contents(run, &ignored);
    return confirm_by_audit(run, broken, told) ||
           (told && broken == LINEARIZABILITY && has_other_operations(&self->scene) &&
            confirm_disorder(&self->scene, run, told));
}

recording *counterexample_confirm(const counterexample *self, property_id broken, witness *told) {
    problem ignored;
    recording *run = scenario_begin(&self->scene, &ignored);
    if (run && confirm(self, run, broken, told))
        return run;
    recording_free(run);
    return NULL;
}
