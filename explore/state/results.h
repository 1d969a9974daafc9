/* The results so far as a part of the state, while a search lists a scenario's outcomes.
 *
 * A thread's `results` is then a chain in the pool: its latest result, and the id of the chain
 * before that. The chain begins with the thread's number, which says whose it is after packing has
 * changed the threads' places. */
#ifndef EXPLORE_STATE_RESULTS_H
#define EXPLORE_STATE_RESULTS_H

#include "explore/state/state.h"

/* Of a state whose threads are still in the scenario's order. */
void results_begin(search_state *self);
/* The thread has just returned. */
void results_add(search_state *self, unsigned thread);
/* Adds the outcome of a state in which all threads have finished to the context's list. */
void results_collect(const search_state *self);

#endif
