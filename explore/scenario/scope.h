/* What a search covers, and a scenario, in words. */
#ifndef EXPLORE_SCENARIO_SCOPE_H
#define EXPLORE_SCENARIO_SCOPE_H

#include "explore/scenario/options.h"

/* Of a skip list's towers, if the search chooses their heights; otherwise 0. */
unsigned tallest_in(const search_options *options);

/* "2 threads × 2 operations on 3 keys", or "insert 2 ‖ delete 1 from {1, 3}". */
void tell_scope(const search_options *options, text *words);
/* "from {1, 3}, A: insert 2, search 3; B: delete 1". */
void tell_scenario(const scenario *scene, text *words);

#endif
