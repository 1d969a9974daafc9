/* Checks the search's model against the machine: seeded runs of the machine must be paths of it.
 *
 * The search never runs the code on real nodes. It follows an automaton, in a store of its own, and
 * coalesces steps. Here the two take a random run side by side. After each move they must agree on
 * whether the thread waits, faults or returns, on its result, and on what it asks for next. Half of
 * the runs coalesce nothing, so that any schedule of the machine can come up. A run that violates
 * what the search found no fault with shows that the search has lost it. */
#ifndef EXPLORE_SEARCH_CONFORMANCE_H
#define EXPLORE_SEARCH_CONFORMANCE_H

#include "explore/bfs/starts.h"

/* Takes runs for about so many `steps`. `held` is what the search saw violated in no state. False,
 * with a sentence that names the line, at the first difference. */
bool check_conformance(search_context *context, const start_list *starts, property_set held,
                       uint64_t steps, problem *why);

#endif
