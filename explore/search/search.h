/* The exhaustive search: every initial set, program and schedule within bounds, or every schedule
 * of one scenario. docs/search.md says how it works. */
#ifndef EXPLORE_SEARCH_SEARCH_H
#define EXPLORE_SEARCH_SEARCH_H

#include "explore/scenario/options.h"
#include "explore/scenario/result.h"

/* False, with nothing to free, if the bounds are out of range or the structure cannot be built. */
bool search(const search_options *options, search_result *result, problem *why);

/* One search of those that `search` makes, all of it under the setup's memory model. */
bool search_passes(const search_options *options, search_result *result, problem *why);

#endif
