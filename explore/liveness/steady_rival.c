#include "explore/liveness/steady_rival.h"

#include "engine/registry.h"
#include "spec/spec.h"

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
    ARRAY_PUSH(to, (turn){RIVAL_THREAD, rival_steps, 0});
    ARRAY_PUSH(to, (turn){VICTIM_THREAD, 1, 0});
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

/* At a lock. */

enum { MAX_VICTIM_STEPS = 4, LOCK_LAPS = 3000 };

static bool run_to_end(machine *simulator, uint32_t thread, operation op, schedule *lap) {
    machine_give(simulator, thread, op);
    for (int steps = 0; machine_state(simulator, thread) != THREAD_IDLE; steps++) {
        if (steps == MAX_RIVAL_STEPS || machine_step(simulator, thread) != STEP_TAKEN)
            return false;
        schedule_add_step(lap, thread);
    }
    return true;
}

/* The victim steps only while the rival holds the lock. */
static bool take_lock_lap(machine *simulator, const operation *round, uint32_t victim,
                          unsigned steps, schedule *lap) {
    uint32_t rival = VICTIM_THREAD + RIVAL_THREAD - victim;
    lap->count = 0;
    if (!run_to_end(simulator, rival, round[ACQUIRE_LOCK], lap))
        return false;
    for (; steps > 0 && machine_step(simulator, victim) == STEP_TAKEN; steps--)
        schedule_add_step(lap, victim);
    return machine_state(simulator, victim) != THREAD_IDLE && !machine_fault(simulator) &&
           run_to_end(simulator, rival, round[RELEASE_LOCK], lap);
}

static bool are_same_turns(const schedule *one, const schedule *other) {
    bool same = one->count == other->count;
    for (size_t i = 0; same && i < one->count; i++)
        same = one->items[i].thread == other->items[i].thread &&
               one->items[i].steps == other->items[i].steps;
    return same;
}

static bool loses_every_lap(const setup *start, uint32_t victim, unsigned steps,
                            counterexample *found) {
    problem ignored;
    machine *simulator = machine_new(start, (event_sink){0}, &ignored);
    operation round[2];
    for (size_t row = 0; row < COUNT_OF(round); row++)
        round[row] =
            (operation){operation_named(start->algorithm, lock_spec.operations[row].name), 0};
    *found = (counterexample){.scene.start = setup_copy(start), .thread = victim};
    ARRAY_RESIZE(&found->scene.programs, RIVAL_THREAD);
    ARRAY_PUSH(&found->scene.programs.items[victim - 1], round[ACQUIRE_LOCK]);
    for (unsigned i = 0; i < 2 * (LEAD_IN_LAPS + SHOWN_LAPS); i++)
        ARRAY_PUSH(&found->scene.programs.items[RIVAL_THREAD - victim], round[i % 2]);
    bool loses = simulator;
    if (simulator)
        machine_give(simulator, victim, round[ACQUIRE_LOCK]);
    schedule lap = {0};
    for (unsigned number = 0; loses && number < LOCK_LAPS; number++) {
        loses = take_lock_lap(simulator, round, victim, steps, &lap) &&
                (number <= LEAD_IN_LAPS || are_same_turns(&lap, &found->cycle));
        for (size_t i = 0; number <= LEAD_IN_LAPS && i < lap.count; i++)
            ARRAY_PUSH(number < LEAD_IN_LAPS ? &found->steps : &found->cycle, lap.items[i]);
    }
    ARRAY_FREE(&lap);
    machine_free(simulator);
    if (!loses)
        counterexample_free(found);
    return loses;
}

bool starve_at_lock(const setup *start, counterexample *found) {
    for (unsigned steps = 1; steps <= MAX_VICTIM_STEPS; steps++)
        for (uint32_t victim = VICTIM_THREAD; victim <= RIVAL_THREAD; victim++)
            if (loses_every_lap(start, victim, steps, found))
                return true;
    return false;
}
