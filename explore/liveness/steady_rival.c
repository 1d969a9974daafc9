#include "explore/liveness/steady_rival.h"

enum { VICTIM_THREAD = 1, RIVAL_THREAD };
enum { LEAD_IN_LAPS = 2, TESTED_LAPS = 20000, MAX_RIVAL_STEPS = 1000 };

/* How many steps the rival took; 0 if it could not finish, or the victim did. */
static uint64_t take_lap(machine *simulator, const operation *pair) {
    uint64_t steps = 0;
    machine_give(simulator, RIVAL_THREAD, pair[0]);
    machine_give(simulator, RIVAL_THREAD, pair[1]);
    while (machine_state(simulator, RIVAL_THREAD) != THREAD_IDLE)
        if (++steps > MAX_RIVAL_STEPS || machine_step(simulator, RIVAL_THREAD) != STEP_TAKEN)
            return 0;
    return machine_step(simulator, VICTIM_THREAD) == STEP_TAKEN &&
                   machine_state(simulator, VICTIM_THREAD) != THREAD_IDLE
               ? steps
               : 0;
}

static void add_lap(schedule *to, uint64_t rival_steps) {
    ARRAY_PUSH(to, (turn){RIVAL_THREAD, rival_steps});
    ARRAY_PUSH(to, (turn){VICTIM_THREAD, 1});
}

/* Each lap after the lead-in must take the same steps, or no schedule could tell it. */
static bool starves(machine *simulator, const operation *pair, counterexample *found) {
    for (unsigned lap = 0; lap < TESTED_LAPS; lap++) {
        uint64_t steps = take_lap(simulator, pair);
        if (!steps || (lap > LEAD_IN_LAPS && steps != found->cycle.items[0].steps))
            return false;
        if (lap <= LEAD_IN_LAPS)
            add_lap(lap < LEAD_IN_LAPS ? &found->steps : &found->cycle, steps);
    }
    return true;
}

static bool try_pair(const setup *start, operation victim, const operation *pair,
                     counterexample *found) {
    problem ignored;
    machine *simulator = machine_new(start, (event_sink){0}, &ignored);
    if (!simulator)
        return false;
    *found = (counterexample){.scene.start = setup_copy(start), .thread = VICTIM_THREAD};
    ARRAY_RESIZE(&found->scene.programs, RIVAL_THREAD);
    ARRAY_PUSH(&found->scene.programs.items[VICTIM_THREAD - 1], victim);
    for (unsigned i = 0; i < 2 * (LEAD_IN_LAPS + SHOWN_LAPS); i++)
        ARRAY_PUSH(&found->scene.programs.items[RIVAL_THREAD - 1], pair[i % 2]);
    machine_give(simulator, VICTIM_THREAD, victim);
    bool starved = starves(simulator, pair, found);
    machine_free(simulator);
    if (!starved)
        counterexample_free(found);
    return starved;
}

bool starve_by_steady_rival(const setup *start, operation victim, const program *menu,
                            counterexample *found) {
    ARRAY_EACH(first, menu)
        ARRAY_EACH(second, menu)
            if (try_pair(start, victim, (operation[]){*first, *second}, found))
                return true;
    return false;
}
