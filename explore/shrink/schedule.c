/* Fewer context switches: first by joining turns, then by trying every schedule with fewer. */
#include "explore/shrink/parts.h"
#include "report/properties.h"

enum { LONGEST_TURN = 400, MAX_TURNS = 8 };

static void add_turn(schedule *turns, turn next) {
    if (turns->count && ARRAY_LAST(turns).thread == next.thread)
        ARRAY_LAST(turns).steps += next.steps;
    else
        ARRAY_PUSH(turns, next);
}

static void count_steps(counterexample *example) {
    traced_step_list steps = traced_steps(example);
    example->steps.count = 0;
    ARRAY_EACH(next, &steps)
        schedule_add_step(&example->steps, next->thread);
    ARRAY_FREE(&steps);
}

/* Moves the turn at `from` to just before the one at `to`, or drops it if there is none. */
static bool offer_moved(shrinker *self, size_t from, size_t to) {
    const schedule *turns = &self->best->steps;
    counterexample candidate = counterexample_copy(self->best);
    candidate.steps.count = 0;
    for (size_t i = 0; i < turns->count; i++) {
        if (i == to)
            add_turn(&candidate.steps, turns->items[from]);
        if (i != from)
            add_turn(&candidate.steps, turns->items[i]);
    }
    count_steps(&candidate);
    return offer(self, &candidate);
}

static bool join_turn(shrinker *self, size_t first) {
    const schedule *turns = &self->best->steps;
    size_t second = first + 1;
    while (second < turns->count && turns->items[second].thread != turns->items[first].thread)
        second++;
    if (second == turns->count)
        return offer_moved(self, first, SIZE_MAX);
    return offer_moved(self, second, first) || offer_moved(self, first, second);
}

static void join_turns(shrinker *self) {
    for (bool shrunk = true; shrunk;) {
        shrunk = false;
        for (size_t i = self->best->steps.count; i-- > 0 && can_go_on(self);)
            shrunk |= i < self->best->steps.count && join_turn(self, i);
    }
}

/* How far the thread gets after these turns, and whether the contents can then be looked at. */
static uint64_t longest_turn(shrinker *self, const schedule *turns, uint32_t thread,
                             bool *settled) {
    problem ignored;
    recording *run = scenario_begin(&self->best->scene, &ignored);
    if (!run)
        return 0;
    ARRAY_EACH(next, turns) {
        for (uint64_t i = 0; i < next->steps; i++)
            recording_step(run, next->thread);
    }
    const machine *simulator = recording_machine(run);
    uint64_t steps = 0;
    for (; steps < LONGEST_TURN && !machine_fault(simulator) &&
           machine_state(simulator, thread) == THREAD_READY;
         steps++)
        recording_step(run, thread);
    *settled = machine_setup(simulator)->algorithm->set_operations && !machine_fault(simulator);
    for (uint32_t each = 0; each < machine_threads(simulator); each++)
        *settled &= !machine_view(simulator, each).started;
    self->effort -= (int64_t)recording_position(run);
    recording_free(run);
    return steps;
}

static bool offer_turns(shrinker *self, const schedule *turns, bool contents) {
    counterexample candidate = {.scene = scenario_copy(&self->best->scene), .contents = contents};
    ARRAY_COPY(&candidate.steps, turns);
    return offer(self, &candidate) && self->best->steps.count <= turns->count;
}

/* A last turn goes as far as it can, since a violation stays one when the run goes on. */
// NOLINTNEXTLINE(misc-no-recursion): at most MAX_TURNS deep
static bool extend(shrinker *self, schedule *turns, size_t more) {
    bool found = false;
    for (uint32_t thread = 1; !found && thread <= self->best->scene.programs.count; thread++) {
        if (turns->count && ARRAY_LAST(turns).thread == thread)
            continue;
        bool settled = false;
        uint64_t steps = longest_turn(self, turns, thread, &settled);
        for (; !found && steps > 0 && can_go_on(self); steps = more > 1 ? steps - 1 : 0) {
            ARRAY_PUSH(turns, {thread, steps});
            found = more > 1 ? extend(self, turns, more - 1) : offer_turns(self, turns, settled);
            turns->count--;
        }
    }
    return found;
}

static void try_all_with_fewer_turns(shrinker *self) {
    schedule turns = {0};
    for (size_t count = 1; count < self->best->steps.count && count <= MAX_TURNS; count++)
        if (extend(self, &turns, count))
            break;
    ARRAY_FREE(&turns);
}

static void swap_names(uint32_t *thread, uint32_t one, uint32_t other) {
    *thread = *thread == one ? other : *thread == other ? one : *thread;
}

static void swap_threads(counterexample *example, uint32_t one, uint32_t other) {
    program *programs = example->scene.programs.items, kept = programs[one - 1];
    programs[one - 1] = programs[other - 1];
    programs[other - 1] = kept;
    ARRAY_EACH(next, &example->steps)
        swap_names(&next->thread, one, other);
    ARRAY_EACH(next, &example->cycle)
        swap_names(&next->thread, one, other);
    swap_names(&example->thread, one, other);
}

/* A steps first, and the contents are shown only if they matter. */
static void tidy(shrinker *self) {
    counterexample candidate = counterexample_copy(self->best);
    uint32_t unmet = 1;
    for (size_t i = 0; !self->keeps_keys && i < candidate.steps.count; i++)
        if (candidate.steps.items[i].thread >= unmet)
            swap_threads(&candidate, candidate.steps.items[i].thread, unmet++);
    take_if(still_fails(self, &candidate), self, &candidate);
    candidate = counterexample_copy(self->best);
    candidate.contents = false;
    take_if(still_fails(self, &candidate), self, &candidate);
}

void shrink_schedule(shrinker *self) {
    still_fails(self, self->best);
    count_steps(self->best);
    join_turns(self);
    if (!has_property(PROGRESS_PROPERTIES, self->broken))
        try_all_with_fewer_turns(self);
    tidy(self);
}
