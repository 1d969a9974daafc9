#include "explore/random/pct.h"

#include "base/parallel.h"
#include "engine/replay/scheduler.h"

/* A thread that takes so many steps in one operation may be waiting in a way that never repeats. */
enum { MAX_STEPS_UNYIELDING = 2000, FEW_CHANGES = 3, STEPS_PER_CHECK = 1024 };

typedef struct {
    const machine *simulator;
    rng *random;
    uint32_t threads;
    uint32_t by_priority[MAX_THREADS]; /* the highest first */
} pct_scheduler;

uint64_t pct_changes(uint64_t operations, rng *random) {
    bool few = rng_below(random, 2);
    return 1 + rng_below(random, few ? FEW_CHANGES : 2 * operations + 1);
}

static void shuffle_priorities(pct_scheduler *self) {
    for (uint32_t thread = 0; thread < self->threads; thread++) {
        uint64_t place = rng_below(self->random, thread + 1);
        self->by_priority[thread] = self->by_priority[place];
        self->by_priority[place] = thread;
    }
}

static void demote(pct_scheduler *self, uint32_t place) {
    uint32_t thread = self->by_priority[place];
    for (; place + 1 < self->threads; place++)
        self->by_priority[place] = self->by_priority[place + 1];
    self->by_priority[place] = thread;
}

/* Gives the place of the first thread in that state. No idle one is given more work. */
static uint32_t drop_idle_until(pct_scheduler *self, thread_state wanted) {
    uint32_t place = 0;
    while (place < self->threads) {
        thread_state state = machine_state(self->simulator, self->by_priority[place]);
        if (state == wanted)
            break;
        if (state == THREAD_IDLE) {
            demote(self, place);
            self->threads--;
        } else {
            place++;
        }
    }
    return place;
}

static search_ending limit_met(const recording *run, const pct_options *options) {
    if (stop_requested())
        return SEARCH_INTERRUPTED;
    if (recording_events(run)->count > options->max_events)
        return SEARCH_OUT_OF_MEMORY;
    return options->deadline > 0 && clock_seconds() > options->deadline ? SEARCH_OUT_OF_TIME
                                                                        : SEARCH_FINISHED;
}

search_ending run_pct(recording *run, pct_options options, rng *random, schedule *taken) {
    const machine *simulator = recording_machine(run);
    pct_scheduler self = {simulator, random, machine_threads(simulator), {0}};
    shuffle_priorities(&self);
    for (uint64_t step = 0, since_return = 0; since_return < STEP_BUDGET; step++) {
        search_ending limit = step % STEPS_PER_CHECK ? SEARCH_FINISHED : limit_met(run, &options);
        if (limit)
            return limit;
        uint32_t place = drop_idle_until(&self, THREAD_READY);
        bool spins = place == self.threads;
        if (spins)
            place = drop_idle_until(&self, THREAD_SPINNING);
        if (spins && (place == self.threads || machine_stuck(simulator, NULL)))
            return SEARCH_FINISHED;
        uint32_t thread = self.by_priority[place];
        if (recording_step_fairly(run, thread, random, taken) == STEP_FAULTED)
            return SEARCH_FINISHED;
        since_return = machine_request(simulator, thread) ? since_return + 1 : 0;
        /* Selection sampling: every choice of `changes` steps is equally likely. */
        bool change =
            step < options.length && rng_below(random, options.length - step) < options.changes;
        options.changes -= change;
        if (change || spins || since_return % MAX_STEPS_UNYIELDING == MAX_STEPS_UNYIELDING - 1)
            demote(&self, place);
    }
    return SEARCH_UNBOUNDED;
}
