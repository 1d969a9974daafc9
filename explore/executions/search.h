/* The part of the exhaustive search that judges HISTORY_PROPERTIES. These depend on the whole past,
 * which the search's states forget, so it takes one scenario at a time. */
#ifndef EXPLORE_EXECUTIONS_SEARCH_H
#define EXPLORE_EXECUTIONS_SEARCH_H

#include "explore/search/search.h"

/* Adds its findings to the result of the search for all the others. `deadline` is by
 * clock_seconds, or 0. */
void search_histories(const search_options *options, double deadline, search_result *result);

#endif
