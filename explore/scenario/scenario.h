/* A scenario says what a run starts from and what its threads are to do. With a schedule it
 * fixes the whole run, and a counterexample is such a run that violates a property:
 *
 *     from {1}, A: insert 2; B: delete 1; schedule 5A 11B 4A
 *
 * These are the terms in which the searches, the shrinker and the witnesses talk to each other.
 * They name no state of any search, so the machine alone can play and judge them. */
#ifndef EXPLORE_SCENARIO_SCENARIO_H
#define EXPLORE_SCENARIO_SCENARIO_H

#include "engine/replay/recording.h"
#include "report/report.h"

/* Owns everything that it points to. */
typedef struct {
    setup start;
    ARRAY(program) programs; /* of A, B and on; one may be empty */
} scenario;

/* How often a counterexample's cycle is played. */
enum { SHOWN_LAPS = 3 };

typedef struct {
    scenario scene;
    schedule steps;
    bool contents; /* the failure shows only when the contents are looked at afterwards */
    /* For progress: steps that can follow for ever, or none if `thread` waits for a lock. Where
     * other threads finish operations in it, their programs last for SHOWN_LAPS laps. */
    schedule cycle;
    uint32_t thread;     /* for progress: one whose operation never ends */
    uint64_t weak_steps; /* known once the shrinker has played it */
} counterexample;

scenario scenario_copy(const scenario *from);
void scenario_free(scenario *self);
/* Those in the initial set and the programs, sorted. The caller frees them. */
key_list keys_of(const scenario *scene);
/* Gives thread A what reads the contents, after its other operations: a search for each key, or
 * enough removals to drain those values. */
void scenario_add_searches(scenario *self, const key_list *keys);
/* Gives a release to each of a lock's threads whose program ends with an acquire. */
void scenario_complete_rounds(scenario *self);
/* A run in which each thread has its program and none has stepped. NULL as for recording_new. */
recording *scenario_begin(const scenario *self, problem *why);

/* The thread's unfinished operations. */
static inline size_t work_left(const recording *run, uint32_t thread) {
    return machine_work_left(recording_machine(run), thread);
}

counterexample counterexample_copy(const counterexample *from);
void counterexample_free(counterexample *self);

/* Each operation that only reads, or else each update, with each key if it takes one. */
program possible_operations(const cset_algorithm *algorithm, const key_list *keys, bool read_only);

#endif
