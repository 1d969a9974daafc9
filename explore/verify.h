/* A search, exhaustive or random, with each violation shrunk and ready to replay. */
#ifndef EXPLORE_VERIFY_H
#define EXPLORE_VERIFY_H

#include "explore/scenario/scope.h"
#include "explore/search/search.h"
#include "explore/witness/confirm.h"

typedef struct {
    search_options search;
    uint64_t samples; /* if not 0, so many random schedules instead of all */
    uint64_t seed;    /* of those */
} verify_options;

/* As `search`. Each witness also has its `scenario` and its `replay`, whose trace its event
 * numbers refer to. The budgets do not cover the shrinking, which has a fixed one. */
bool verify(const verify_options *options, search_result *result, problem *why);

#endif
