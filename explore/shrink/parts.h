/* What the stages of shrinking share. */
#ifndef EXPLORE_SHRINK_PARTS_H
#define EXPLORE_SHRINK_PARTS_H

#include "explore/shrink/shrink.h"

typedef struct {
    counterexample *best;
    property_id broken;
    bool keeps_keys; /* the user chose them, so they are not renumbered */
    int64_t effort;  /* the steps that it may still spend */
} shrinker;

bool can_go_on(const shrinker *self);
/* If so, its steps become just those that were taken. */
bool still_fails(shrinker *self, counterexample *candidate);
/* Makes the candidate the best, or frees it. */
bool take_if(bool wanted, shrinker *self, counterexample *candidate);
/* Takes the candidate, and makes it the best if it breaks the property and is smaller. */
bool offer(shrinker *self, counterexample *candidate);

/* Drops threads, operations and keys for as long as some schedule still fails. */
void shrink_scenario(shrinker *self);
/* Finds a schedule of the same scenario with fewer context switches. */
void shrink_schedule(shrinker *self);

/* A step of the best run, tied to its operation so that it means something in a smaller run. */
typedef struct {
    uint32_t thread;
    uint32_t left; /* the thread's unfinished operations before it */
    bool returns;
} traced_step;
typedef ARRAY(traced_step) traced_step_list;

traced_step_list traced_steps(const counterexample *example);
/* Takes the scenario, and offers it under a schedule as close to `steps` as it allows, and failing
 * that under any other that can be found. */
bool offer_scenario(shrinker *self, scenario *scene, const traced_step_list *steps);

#endif
