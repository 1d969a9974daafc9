/* From a counterexample to its witness.
 *
 * No violation is reported on a search's word. The counterexample is played on the machine,
 * which shares none of the search's reductions, and that run is judged afresh. For most
 * properties the auditor judges its trace, as it would any other.
 *
 * A violation of progress is an endless run, which no trace can hold. It comes as a lasso: steps
 * that lead to a cycle, as in "3A 5B, then for ever 4A". The cycle is played for fifty laps, to
 * see that it does repeat and who steps and finishes in it, and the witness keeps the first
 * three. Without a cycle, the thread must be waiting for a lock. */
#include "explore/witness/confirm.h"

#include <string.h>

#include "engine/replay/replay.h"
#include "engine/replay/scheduler.h"
#include "explore/scenario/scope.h"
#include "explore/witness/excerpt.h"
#include "explore/witness/own_order.h"
#include "explore/witness/run_audit.h"
#include "explore/witness/weak_steps.h"
#include "report/properties.h"

enum { LONGEST_SHOWN_WHOLE = 90 }; /* rows */
/* The machine knows any spin well before this. */
enum { MAX_SETTLING_ROUNDS = 5000 };
/* A loop that only seems endless, with a count of tries that its LOOP omits, shows by then. */
enum { TESTED_LAPS = 50 };

/* What the laps of a cycle came to. The masks have a bit for each of the first threads. */
typedef struct {
    uint64_t stepping, enabled, finishing, blocked;
} lap_summary;

static uint64_t bit_of(uint32_t thread) {
    return (uint64_t)1 << thread % 64;
}

static bool take_step(recording *run, uint32_t stepper, step_choice choice, lap_summary *seen) {
    const machine *simulator = recording_machine(run);
    for (uint32_t thread = 1; thread < machine_threads(simulator); thread++) {
        thread_state state = machine_state(simulator, thread);
        seen->enabled |= state == THREAD_READY || state == THREAD_SPINNING ? bit_of(thread) : 0;
        seen->blocked |= state == THREAD_BLOCKED ? bit_of(thread) : 0;
    }
    size_t before = work_left(run, stepper);
    bool taken = recording_step_with(run, stepper, choice) == STEP_TAKEN;
    seen->stepping |= bit_of(stepper);
    seen->finishing |= work_left(run, stepper) < before ? bit_of(stepper) : 0;
    return taken;
}

static bool go_round(recording *run, const schedule *cycle, unsigned count, lap_summary *seen) {
    for (unsigned lap = 0; lap < count; lap++)
        ARRAY_EACH(next, cycle)
            for (uint64_t step = 0; step < next->steps; step++)
                if (next->steps == TO_THE_END || !take_step(run, next->thread, next->choice, seen))
                    return false;
    return true;
}

/* A thread that finishes operations in the cycle is given those of its last laps again. */
static void give_again(const counterexample *example, recording *run, const size_t *left_before) {
    for (uint32_t thread = 1; thread <= example->scene.programs.count; thread++) {
        const program *given = &example->scene.programs.items[thread - 1];
        size_t again = left_before[thread] - work_left(run, thread);
        for (size_t i = given->count - again; i < given->count; i++)
            recording_give(run, thread, given->items[i]);
    }
}

static bool goes_round(const counterexample *example, recording *run, lap_summary *seen) {
    size_t *left_before = allocate(example->scene.programs.count + 1, sizeof *left_before);
    for (uint32_t thread = 1; thread <= example->scene.programs.count; thread++)
        left_before[thread] = work_left(run, thread);
    bool endless = go_round(run, &example->cycle, SHOWN_LAPS, seen);
    size_t shown = recording_position(run);
    for (unsigned lap = SHOWN_LAPS; endless && lap < TESTED_LAPS; lap += SHOWN_LAPS) {
        give_again(example, run, left_before);
        endless = go_round(run, &example->cycle, SHOWN_LAPS, seen);
    }
    if (endless)
        recording_truncate(run, shown);
    free(left_before);
    return endless;
}

static bool cycle_breaks(const lap_summary *seen, uint32_t thread, property_id broken) {
    uint64_t served = seen->stepping | (broken == STARVATION_FREEDOM ? seen->blocked : 0);
    if (!(served & bit_of(thread)) || seen->finishing & bit_of(thread))
        return false;
    switch (broken) {
    case STARVATION_FREEDOM:
        return !(seen->enabled & ~served);
    case LIVELOCK_FREEDOM:
        return !seen->finishing && seen->enabled == seen->stepping;
    case OBSTRUCTION_FREEDOM:
        return seen->stepping == bit_of(thread);
    case LOCK_FREEDOM:
        return !seen->finishing;
    default:
        return true;
    }
}

static void tell_operation_of(const recording *run, uint32_t thread, text *story) {
    text_add(story, "%s's ", thread_name(thread).letters);
    print_operation(story, machine_view(recording_machine(run), thread).operations[0]);
}

static void tell_cycle(const counterexample *example, const recording *run, const lap_summary *seen,
                       property_id broken, text *story) {
    bool alone = seen->stepping == bit_of(example->thread);
    if (broken == LIVELOCK_FREEDOM)
        text_add(story, "although every thread that can step does, no operation ever ends: ");
    tell_operation_of(run, example->thread, story);
    text_add(story, " %s; the steps ",
             broken == STARVATION_FREEDOM
                 ? (seen->finishing ? "starves under a fair scheduler, since a rival gets the lock "
                                      "every time"
                                    : "never ends, while nobody else gets the lock")
             : seen->finishing ? "starves, since operations that do end keep getting in its way"
             : alone           ? "goes round a loop for as long as the others stay stopped"
                               : "keeps trying again");
    print_schedule(story, &example->cycle);
    text_add(story, " can repeat for ever");
}

static void tell_wait(const recording *run, uint32_t thread, text *story) {
    thread_view waiter = machine_view(recording_machine(run), thread);
    text wait = {0};
    machine_tell_wait(recording_machine(run), thread, &wait);
    const char *place = strrchr(wait.bytes, '('); /* which the witness gives by itself */
    text_add_bytes(story, wait.bytes, place ? (size_t)(place - wait.bytes) - 1 : wait.length);
    text_free(&wait);
    if (waiter.holder != thread && machine_view(recording_machine(run), waiter.holder).started)
        text_add(story, "; if %s is stopped here, ", thread_name(waiter.holder).letters);
    else
        text_add(story, "; so ");
    tell_operation_of(run, thread, story);
    text_add(story, " never ends");
}

property_id wait_freedom_of(op_kind kind) {
    static const property_id freedoms[] = {[OP_INSERT] = WAIT_FREE_INSERT,
                                           [OP_DELETE] = WAIT_FREE_DELETE,
                                           [OP_SEARCH] = WAIT_FREE_SEARCH,
                                           [OP_OTHER] = WAIT_FREEDOM};
    return freedoms[kind];
}

/* A cycle may begin with the very first access of its operation. */
static bool concerns(const thread_view *stuck, bool has_cycle, property_id broken) {
    return (stuck->started || (has_cycle && stuck->operation_count)) &&
           (!has_property(OPERATION_WAIT_FREEDOMS, broken) ||
            wait_freedom_of(op_kind_named(stuck->operations[0].code->name)) == broken);
}

/* The steps before the cycle have been played. */
static bool confirm_nontermination(const counterexample *example, recording *run,
                                   property_id broken, witness *told) {
    thread_view stuck = machine_view(recording_machine(run), example->thread);
    const schedule *cycle = &example->cycle;
    lap_summary seen = {0};
    if (!concerns(&stuck, cycle->count, broken))
        return false;
    bool breaks = cycle->count ? goes_round(example, run, &seen) &&
                                     cycle_breaks(&seen, example->thread, broken)
                               : stuck.state == THREAD_BLOCKED && broken != LIVELOCK_FREEDOM;
    if (!breaks || !told)
        return breaks;
    text story = {0};
    if (cycle->count)
        tell_cycle(example, run, &seen, broken, &story);
    else
        tell_wait(run, example->thread, &story);
    if (!stuck.started)
        stuck = machine_view(recording_machine(run), example->thread);
    *told = witness_at_end(run, stuck.next.at, &story);
    if (!cycle->count)
        add_pending_row(run, example->thread, told);
    return true;
}

/* As run_steps, but Ctrl-C does not stop it: what was found must still be told. False unless every
 * step was taken. */
static bool play_turn(recording *run, turn next) {
    bool to_the_end = next.steps == TO_THE_END;
    for (uint64_t left = to_the_end ? STEP_BUDGET : next.steps; left > 0; left--) {
        thread_state state = machine_state(recording_machine(run), next.thread);
        if (to_the_end && state != THREAD_READY)
            return state == THREAD_IDLE;
        if (recording_step_with(run, next.thread, next.choice) != STEP_TAKEN)
            return false;
    }
    return !to_the_end;
}

/* Lets the threads take turns until they are done, or the machine knows that they are stuck. */
static void settle(recording *run) {
    const machine *simulator = recording_machine(run);
    bool moves = true;
    for (unsigned round = 0; moves && round < MAX_SETTLING_ROUNDS; round++) {
        moves = false;
        for (uint32_t thread = 1; thread < machine_threads(simulator); thread++)
            moves |= !machine_stuck(simulator, NULL) &&
                     recording_step_fairly(run, thread, NULL, NULL) == STEP_TAKEN;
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
    if (!audit_run(run, COUNTEREXAMPLE_TRACE, PROPERTY_BIT(broken), &audited, &ignored))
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
    bool played = true;
    ARRAY_EACH(next, &self->steps)
        played = played && play_turn(run, *next);
    if (has_property(ENDLESS_RUN_PROPERTIES, broken))
        return played && confirm_nontermination(self, run, broken, told);
    problem ignored;
    if (self->contents || broken == DEADLOCK_FREEDOM || broken == DATA_RACE_FREEDOM)
        settle(run);
    if (self->contents)
        recording_contents(run, &ignored);
    return confirm_by_audit(run, broken, told) ||
           (told && broken == LINEARIZABILITY && has_other_operations(&self->scene) &&
            confirm_own_order(&self->scene, run, told));
}

recording *counterexample_confirm(const counterexample *self, property_id broken, witness *told) {
    problem ignored;
    recording *run = scenario_begin(&self->scene, &ignored);
    if (run && confirm(self, run, broken, told))
        return run;
    recording_free(run);
    return NULL;
}

static char *scenario_of(const counterexample *example) {
    text story = {0};
    tell_scenario(&example->scene, &story);
    text_add_string(&story, "; schedule ");
    print_schedule(&story, &example->steps);
    if (example->cycle.count) {
        text_add_string(&story, ", then for ever ");
        print_schedule(&story, &example->cycle);
    }
    return text_release(&story);
}

/* One trace cannot show that something goes on for ever, so there the picture has to do. */
static char *replay_of(const recording *run, const counterexample *example, property_id broken) {
    text commands = {0};
    replay_commands(run, NULL, &commands);
    size_t position = recording_position(run);
    if (example->contents && position && recording_entry(run, position - 1)->kind != ENTRY_CONTENTS)
        text_add_string(&commands, "; contents");
    if (has_property(HISTORY_PROPERTIES | PLAIN_PROPERTIES, broken))
        text_add(&commands, "; audit --check %s", property_of(broken)->name);
    else if (!has_property(ENDLESS_RUN_PROPERTIES, broken))
        text_add(&commands, "; audit%s", phases_notation(example->scene.start.phases));
    else if (property_of(broken)->fails_run)
        text_add(&commands, "; show; verify --check %s", property_of(broken)->name);
    else
        text_add_string(&commands, "; show");
    return text_release(&commands);
}

static void show_whole_run(const recording *run, witness *told) {
    excerpt whole =
        last_rows(run, recording_events(run)->count, told->event, LONGEST_SHOWN_WHOLE + 1);
    witness dropped = {.nearby = whole};
    if (whole.count <= LONGEST_SHOWN_WHOLE) {
        dropped.nearby = told->nearby;
        told->nearby = whole;
    }
    witness_free(&dropped);
}

void counterexample_tell(const counterexample *example, property_id broken, finding *found) {
    witness told = {0};
    recording *run = counterexample_confirm(example, broken, &told);
    if (!run)
        return;
    show_whole_run(run, &told);
    tell_weak_steps(run, &told);
    told.scenario = scenario_of(example);
    told.replay = replay_of(run, example, broken);
    witness_free(&found->witness);
    found->witness = told;
    recording_free(run);
}
