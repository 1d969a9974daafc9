/* Every combination of results that one scenario can end with, under its memory model. */
#ifndef EXPLORE_OUTCOMES_H
#define EXPLORE_OUTCOMES_H

#include "explore/scenario/options.h"
#include "explore/scenario/outcome_list.h"

/* Gives an object that has no specification, and whose operations take no argument, a thread for
 * each operation. That is how a litmus test is written. False, with no change, for any other. */
bool add_evident_programs(scenario *scene);

/* Sorted. A run that faults or never ends has no outcome. If the search is cut short this is
 * false, `why` has the cause, and there is nothing to free. */
bool find_outcomes(const search_options *bounds, outcome_list *found, problem *why);

#endif
