/* The files that implement counterexample_confirm. */
#ifndef EXPLORE_WITNESS_PARTS_H
#define EXPLORE_WITNESS_PARTS_H

#include "explore/witness/confirm.h"

/* confirm.c */
/* As run_steps for each turn, but Ctrl-C does not stop it: what was found must still be told. False
 * unless every step was taken. */
bool play_turns(recording *run, const schedule *turns);
/* "B's delete 2", for a thread that has an operation left. */
void tell_operation_of(const recording *run, uint32_t thread, text *story);
/* A witness whose offending event is the run's last. Takes the story. */
witness witness_at_end(const recording *run, symbol at, text *story);

/* stalls.c. The steps have been played. */
bool confirm_stall(const counterexample *example, recording *run, property_id broken,
                   witness *told);

/* own_order.c: linearizability against the algorithm's own sequential runs. */
bool confirm_disorder(const scenario *scene, const recording *run, witness *told);

#endif
