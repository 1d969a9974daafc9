/* Counterexamples to progress: a thread that waits for a lock, or a cycle. */
#include <string.h>

#include "explore/witness/parts.h"

/* A loop that only seems endless, with a count of tries that its LOOP omits, shows by then. */
enum { TESTED_LAPS = 50 };

/* What the laps of a cycle came to. The masks have a bit for each of the first threads. */
typedef struct {
    uint64_t stepping, enabled, finishing;
} laps;

static uint64_t bit_of(uint32_t thread) {
    return (uint64_t)1 << thread % 64;
}

static size_t work_left(const recording *run, uint32_t thread) {
    return machine_view(recording_machine(run), thread).operation_count;
}

static bool take_step(recording *run, uint32_t stepper, laps *seen) {
    const machine *simulator = recording_machine(run);
    for (uint32_t thread = 1; thread < machine_threads(simulator); thread++) {
        thread_state state = machine_state(simulator, thread);
        seen->enabled |= state == THREAD_READY || state == THREAD_SPINNING ? bit_of(thread) : 0;
    }
    size_t before = work_left(run, stepper);
    bool taken = recording_step(run, stepper) == STEP_TAKEN;
    seen->stepping |= bit_of(stepper);
    seen->finishing |= work_left(run, stepper) < before ? bit_of(stepper) : 0;
    return taken;
}

static bool go_round(recording *run, const schedule *cycle, unsigned count, laps *seen) {
    for (unsigned lap = 0; lap < count; lap++)
        ARRAY_EACH(next, cycle)
            for (uint64_t step = 0; step < next->steps; step++)
                if (next->steps == TO_THE_END || !take_step(run, next->thread, seen))
                    return false;
    return true;
}

/* A thread that finishes operations in the cycle is given those of its last laps again. */
static void give_again(const counterexample *example, recording *run, const size_t *left_before) {
    for (uint32_t thread = 1; thread <= example->scene.programs.count; thread++) {
        const program *given = &example->scene.programs.items[thread - 1];
        size_t again = work_left(run, thread) ? 0 : left_before[thread];
        for (size_t i = given->count - again; i < given->count; i++)
            recording_give(run, thread, given->items[i]);
    }
}

static bool goes_round(const counterexample *example, recording *run, laps *seen) {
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

static bool cycle_breaks(const laps *seen, uint32_t thread, property_id broken) {
    if (!(seen->stepping & bit_of(thread)) || seen->finishing & bit_of(thread))
        return false;
    switch (broken) {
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

static void tell_cycle(const counterexample *example, const recording *run, const laps *seen,
                       property_id broken, text *story) {
    bool alone = seen->stepping == bit_of(example->thread);
    if (broken == LIVELOCK_FREEDOM)
        text_add(story, "although every thread that can step does, no operation ever ends: ");
    tell_operation_of(run, example->thread, story);
    text_add(story, " %s; the steps ",
             seen->finishing ? "starves, since updates that do end keep getting in its way"
             : alone         ? "goes round a loop for as long as the others stay stopped"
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

static bool concerns(const thread_view *stalled, property_id broken) {
    return stalled->started &&
           (broken < WAIT_FREE_INSERT ||
            op_kind_named(stalled->operations[0].code->name) == broken - WAIT_FREE_INSERT);
}

bool confirm_stall(const counterexample *example, recording *run, property_id broken,
                   witness *told) {
    thread_view stalled = machine_view(recording_machine(run), example->thread);
    const schedule *cycle = &example->cycle;
    laps seen = {0};
    if (!concerns(&stalled, broken))
        return false;
    bool breaks = cycle->count ? goes_round(example, run, &seen) &&
                                     cycle_breaks(&seen, example->thread, broken)
                               : stalled.state == THREAD_BLOCKED && broken != LIVELOCK_FREEDOM;
    if (!breaks || !told)
        return breaks;
    text story = {0};
    if (cycle->count)
        tell_cycle(example, run, &seen, broken, &story);
    else
        tell_wait(run, example->thread, &story);
    *told = witness_at_end(run, stalled.next.at, &story);
    return true;
}
