/* Whether others can keep an operation from ending by finishing operations of their own for ever.
 * Within bounds they run out of operations, and every lock-free algorithm would seem wait-free. So
 * this puts one operation beside a thread that runs whole updates without limit. */
#ifndef EXPLORE_SWEEP_STARVATION_H
#define EXPLORE_SWEEP_STARVATION_H

#include "explore/sweep/budget.h"
#include "explore/sweep/clue.h"
#include "explore/sweep/starts.h"

/* The model has one thread. It looks at a limited number of states, and tells whether that was all.
 */
clue find_starvation(model *rules, budget *limits, const start_list *starts, unsigned menu_place,
                     bool *saw_all);

#endif
