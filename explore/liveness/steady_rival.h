/* Starvation that no cycle of states shows, since versions grow with every lap.
 *
 * On the machine, a rival runs the same two operations after each step of the victim. If the victim
 * has not ended after 20,000 steps, it is taken never to end. */
#ifndef EXPLORE_LIVENESS_STEADY_RIVAL_H
#define EXPLORE_LIVENESS_STEADY_RIVAL_H

#include "explore/scenario/scenario.h"

/* Tries each pair of the `menu`. If true, the caller frees `found`. */
bool starve_by_steady_rival(const setup *start, operation victim, const program *menu,
                            counterexample *found);
/* The same at a lock, where the victim steps only while the rival holds it. */
bool starve_at_lock(const setup *start, counterexample *found);

#endif
