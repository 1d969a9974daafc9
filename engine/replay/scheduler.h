/* Ways to take many steps. None can hang: each has a budget and polls stop_requested. */
#ifndef ENGINE_REPLAY_SCHEDULER_H
#define ENGINE_REPLAY_SCHEDULER_H

#include "base/rng.h"
#include "engine/replay/recording.h"

/* Steps without any operation finishing, after which a run is taken to be endless. */
enum { STEP_BUDGET = 200000 };

typedef enum {
    RUN_DONE,      /* did what was asked */
    RUN_IDLE,      /* the thread ran out of operations first */
    RUN_WAITING,   /* the thread is blocked or spinning, but another can go on */
    RUN_NO_CHOICE, /* the step cannot be taken in that way */
    RUN_DEADLOCK,  /* see machine_deadlocked */
    RUN_FAULTED,   /* see machine_fault */
    RUN_ENDLESS,   /* STEP_BUDGET is spent */
    RUN_FULL,      /* see recording_make_room */
    RUN_STOPPED,   /* by stop_requested */
    RUN_PAUSED,    /* by the recording's step_watcher */
} run_status;

typedef struct {
    run_status status;
    uint32_t thread; /* the one that stepped, or was to step, last */
} run_outcome;

/* With TO_THE_END it finishes the thread, and stops at a spin; counted steps go round a spin. */
run_outcome run_turn(recording *run, turn next);
run_outcome run_steps(recording *run, uint32_t thread, uint64_t steps);
/* To the end of the step in which the thread makes such an event. Needs the events kept. */
run_outcome run_until(recording *run, uint32_t thread, event_kind kind);
/* Gives the operation to main and finishes it. */
run_outcome run_alone(recording *run, operation op);
/* Stops at the first turn that cannot be taken whole. `taken`, unless NULL, counts those before. */
run_outcome run_schedule(recording *run, const schedule *turns, size_t *taken);
/* Finishes all threads, in bursts of random length. A spinning thread yields to the others. */
run_outcome run_randomly(recording *run, rng *random);

/* The status, but for a fault, deadlock or wait that the last step has led to. */
run_status status_after(const recording *run, run_outcome outcome);
/* Why it ended, in a sentence (for a deadlock, several lines); nothing for RUN_DONE. */
void tell_outcome(const recording *run, run_outcome outcome, text *story);

#endif
