/* The part of the exhaustive search that checks the properties of whole executions. These depend
 * on the past, which the main search's states forget, so it enumerates one scenario at a time.
 *
 * Scenarios with one setup are cut into tasks, and tasks are run in parallel, a batch at a time.
 * A batch's results are added up in the order of its tasks, so the first counterexample is the
 * same however many jobs there are. */
#ifndef EXPLORE_SEARCH_EXECUTIONS_H
#define EXPLORE_SEARCH_EXECUTIONS_H

#include "explore/scenario/options.h"
#include "explore/scenario/result.h"

/* Adds its findings to the result of the search for all the others. `deadline` is by
 * clock_seconds, or 0. */
void search_executions(const search_options *options, double deadline, search_result *result);

#endif
