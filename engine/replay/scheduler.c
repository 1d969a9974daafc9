#include "engine/replay/scheduler.h"

#include "base/parallel.h"

enum { LONGEST_BURST_BITS = 6 };

typedef struct {
    recording *run;
    uint64_t fruitless; /* steps since an operation finished */
} driver;

static thread_state state_of(const recording *run, uint32_t thread) {
    const machine *simulator = recording_machine(run);
    return thread < machine_threads(simulator) ? machine_state(simulator, thread) : THREAD_IDLE;
}

static size_t work_left(const recording *run, uint32_t thread) {
    return machine_work_left(recording_machine(run), thread);
}

static run_status waiting(const recording *run) {
    return machine_deadlocked(recording_machine(run), NULL) ? RUN_DEADLOCK : RUN_WAITING;
}

static run_status take_step(driver *self, uint32_t thread, step_choice choice) {
    if (machine_fault(recording_machine(self->run)))
        return RUN_FAULTED;
    if (stop_requested())
        return RUN_STOPPED;
    if (state_of(self->run, thread) == THREAD_IDLE)
        return RUN_IDLE;
    if (!recording_make_room(self->run))
        return RUN_FULL;
    if (self->fruitless++ == STEP_BUDGET)
        return RUN_ENDLESS;
    size_t before = work_left(self->run, thread);
    step_result result = recording_step_with(self->run, thread, choice);
    if (result == STEP_REFUSED && choice)
        return RUN_NO_CHOICE;
    if (result != STEP_TAKEN)
        return result == STEP_FAULTED ? RUN_FAULTED : waiting(self->run);
    if (work_left(self->run, thread) < before)
        self->fruitless = 0;
    return recording_pauses(self->run, thread) ? RUN_PAUSED : RUN_DONE;
}

static run_status step_unless_spinning(driver *self, uint32_t thread) {
    bool faulted = machine_fault(recording_machine(self->run));
    if (!faulted && state_of(self->run, thread) == THREAD_SPINNING)
        return waiting(self->run);
    return take_step(self, thread, 0);
}

run_outcome run_turn(recording *run, turn next) {
    driver self = {run, 0};
    bool to_the_end = next.steps == TO_THE_END;
    run_status status = RUN_DONE;
    for (uint64_t taken = 0; taken < next.steps && status == RUN_DONE; taken++)
        status = to_the_end ? step_unless_spinning(&self, next.thread)
                            : take_step(&self, next.thread, next.choice);
    return (run_outcome){to_the_end && status == RUN_IDLE ? RUN_DONE : status, next.thread};
}

run_outcome run_steps(recording *run, uint32_t thread, uint64_t steps) {
    return run_turn(run, (turn){thread, steps, 0});
}

run_outcome run_until(recording *run, uint32_t thread, event_kind kind) {
    driver self = {run, 0};
    const event_list *events = recording_events(run);
    for (size_t seen = events->count;;) {
        run_status status = step_unless_spinning(&self, thread);
        if (status != RUN_DONE)
            return (run_outcome){status, thread};
        for (; seen < events->count; seen++)
            if (events->items[seen].kind == kind && events->items[seen].thread == thread &&
                (!events->items[seen].reclaim || kind == EV_FREE))
                return (run_outcome){RUN_DONE, thread};
    }
}

run_outcome run_alone(recording *run, operation op) {
    recording_give(run, 0, op);
    return run_steps(run, 0, TO_THE_END);
}

run_outcome run_schedule(recording *run, const schedule *turns, size_t *taken) {
    run_outcome outcome = {RUN_DONE, 0};
    size_t done = 0;
    for (; done < turns->count; done++) {
        outcome = run_turn(run, turns->items[done]);
        if (outcome.status != RUN_DONE)
            break;
    }
    if (taken)
        *taken = done;
    return outcome;
}

/* False if no thread is in that state. */
static bool pick(const recording *run, thread_state state, rng *random, uint32_t *picked) {
    uint32_t fitting[MAX_THREADS];
    size_t count = 0;
    uint32_t threads = machine_threads(recording_machine(run));
    for (uint32_t thread = 0; thread < threads; thread++)
        if (state_of(run, thread) == state)
            fitting[count++] = thread;
    if (count)
        *picked = fitting[rng_below(random, count)];
    return count > 0;
}

static run_status take_random_step(driver *self, uint32_t thread, rng *random) {
    return take_step(self, thread,
                     machine_fair_choice(recording_machine(self->run), thread, random));
}

/* Short bursts interleave finely; long ones let whole operations pass a stalled thread. */
static run_status take_burst(driver *self, uint32_t thread, rng *random) {
    uint64_t longest = (uint64_t)1 << rng_below(random, LONGEST_BURST_BITS);
    run_status status = RUN_DONE;
    for (uint64_t left = 1 + rng_below(random, longest);
         left > 0 && status == RUN_DONE && state_of(self->run, thread) == THREAD_READY; left--)
        status = take_random_step(self, thread, random);
    return status;
}

/* There must be one. */
static uint32_t first_busy(const recording *run) {
    uint32_t thread = 0;
    while (state_of(run, thread) == THREAD_IDLE)
        thread++;
    return thread;
}

run_outcome run_randomly(recording *run, rng *random) {
    driver self = {run, 0};
    run_outcome outcome = {machine_fault(recording_machine(run)) ? RUN_FAULTED : RUN_DONE, 0};
    while (outcome.status == RUN_DONE) {
        if (pick(run, THREAD_READY, random, &outcome.thread))
            outcome.status = take_burst(&self, outcome.thread, random);
        else if (machine_stuck(recording_machine(run), NULL))
            outcome = (run_outcome){waiting(run), first_busy(run)};
        else if (pick(run, THREAD_SPINNING, random, &outcome.thread))
            outcome.status = take_random_step(&self, outcome.thread, random); /* it may unlock */
        else
            break;
    }
    return outcome;
}

static void tell_endless(const recording *run, uint32_t thread, text *story) {
    thread_view view = machine_view(recording_machine(run), thread);
    text_add(story, "no operation finished in %d steps", STEP_BUDGET);
    if (!view.operation_count)
        return;
    text_add(story, "; %s's ", thread_name(thread).letters);
    print_operation(story, view.operations[0]);
    text_add(story, " is still running");
    if (view.started && view.next.at)
        text_add(story, " (%s)", view.next.at);
}

static void tell_choices(const machine *simulator, uint32_t thread, text *story) {
    choice_list choices = machine_choices(simulator, thread);
    const thread_label name = thread_name(thread);
    if (machine_setup(simulator)->model == MODEL_SC)
        text_add(story, "under sc a step has no choices; try 'use' with --memory-model tso or c11");
    else
        text_add(story, "%s's next step cannot be taken in that way; it can be %s%s", name.letters,
                 choices.count ? "" : "only ", name.letters);
    ARRAY_EACH(choice, &choices) {
        text_add_string(story, choice == &ARRAY_LAST(&choices) ? " or " : ", ");
        print_turn(story, (turn){thread, 1, *choice});
    }
    ARRAY_FREE(&choices);
}

static void tell_fault(const fault *failure, text *story) {
    text_add_string(story, failure->why.message);
    if (failure->at)
        text_add(story, " (%s)", failure->at);
}

run_status status_after(const recording *run, run_outcome outcome) {
    const machine *simulator = recording_machine(run);
    if (outcome.status != RUN_DONE && outcome.status != RUN_IDLE && outcome.status != RUN_WAITING)
        return outcome.status;
    if (machine_fault(simulator))
        return RUN_FAULTED;
    if (machine_deadlocked(simulator, NULL))
        return RUN_DEADLOCK;
    thread_state state = machine_state(simulator, outcome.thread);
    return state == THREAD_BLOCKED || state == THREAD_SPINNING ? RUN_WAITING : outcome.status;
}

void tell_outcome(const recording *run, run_outcome outcome, text *story) {
    const machine *simulator = recording_machine(run);
    switch (outcome.status) {
    case RUN_DONE:
    case RUN_PAUSED:
        break;
    case RUN_IDLE:
        text_add(story, "%s has no operation left", thread_name(outcome.thread).letters);
        break;
    case RUN_WAITING:
        machine_tell_wait(simulator, outcome.thread, story);
        break;
    case RUN_NO_CHOICE:
        tell_choices(simulator, outcome.thread, story);
        break;
    case RUN_DEADLOCK:
        machine_stuck(simulator, story);
        break;
    case RUN_FAULTED:
        tell_fault(machine_fault(simulator), story);
        break;
    case RUN_ENDLESS:
        tell_endless(run, outcome.thread, story);
        break;
    case RUN_FULL:
        text_add(story, "the trace has %s, which is the limit%s",
                 counted(recording_events(run)->count, "event", "events").letters,
                 recording_events(run)->count < MAX_KEPT_EVENTS ? " that the free memory sets"
                                                                : "");
        break;
    case RUN_STOPPED:
        text_add(story, "interrupted");
        break;
    }
}
