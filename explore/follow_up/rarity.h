/* Steers trials to the branches that have seldom run.
 *
 * A branch is seen in the events: two accesses that a thread makes one after the other, by their
 * lines and outcomes. Going round a loop twice as often as before counts as a new branch too, as in
 * a fuzzer. For each branch this keeps how many runs took it, and a run that got there early. A run
 * that is resumed just before a rare branch tries the races around it, and often takes the next
 * one. */
#ifndef EXPLORE_FOLLOW_UP_RARITY_H
#define EXPLORE_FOLLOW_UP_RARITY_H

#include "explore/follow_up/trial.h"

typedef struct {
    uint64_t name;
    trial_moment first;
    uint64_t runs;
} tallied_branch;
typedef ARRAY(tallied_branch) branch_list;

/* A zeroed one is empty. */
typedef struct {
    branch_list branches; /* as they were met, so that no choice depends on an address */
    map places;           /* in that list, from 1, by name */
    ARRAY(counterexample *) runs;
} branch_tally;

/* Each that the run took, once. The caller frees the list. */
branch_list branches_of(const recording *run, size_t ground);
void branch_tally_add(branch_tally *self, const branch_list *taken, const counterexample *run);
/* It must not be empty. */
trial_moment draw_rare_moment(const branch_tally *self, rng *random);
void branch_tally_free(branch_tally *self);

#endif
