/* A search, exhaustive or random, with each violation shrunk and ready to replay. */
#ifndef EXPLORE_VERIFY_H
#define EXPLORE_VERIFY_H

#include "explore/search.h"

typedef struct {
    search_options search;
    uint64_t samples; /* if not 0, so many random schedules instead of all */
    uint64_t seed;    /* of those */
} verify_options;

/* As `search`. Each witness also has its `scenario` and its `replay`, whose trace its event
 * numbers refer to. The budgets do not cover the shrinking, which has a fixed one. */
bool verify(const verify_options *options, search_result *result, problem *why);

/* The run that a violation's witness tells of. It pays no heed to request_stop. */
recording *failing_run(const search_result *result, property_id broken);

/* "2 threads × 2 operations on 3 keys", or the one scenario. */
void tell_scope(const search_options *options, text *scope);
/* "from {1, 3}, A: insert 2, search 3; B: delete 1". */
void tell_scenario(const scenario *scene, text *story);

#endif
