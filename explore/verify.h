/* A search, exhaustive or random, with each violation shrunk and ready to replay. */
#ifndef EXPLORE_VERIFY_H
#define EXPLORE_VERIFY_H

#include "explore/scenario/scope.h"
#include "explore/search/search.h"
#include "explore/witness/confirm.h"

/* The bounds when nobody chooses any. The last is for a queue or a stack. */
enum { USUAL_THREADS = 2, USUAL_OPERATIONS = 2, USUAL_KEYS = 3, USUAL_OPERATIONS_ON_VALUES = 3 };

typedef struct {
    search_options search;
    uint64_t samples;           /* if not 0, so many random schedules instead of all */
    uint64_t seed;              /* of those, and of the follow-up */
    bool follows_up;            /* nobody chose the bounds, so seeded runs go beyond them */
    property_set asked;         /* by name; the follow-up judges no other finding */
    unsigned follow_up_percent; /* of its usual budget; 0 is all of it */
} verify_options;

/* As `search`. Each witness also has its `scenario` and its `replay`, whose trace its event
 * numbers refer to. `seconds` covers all of it. The follow-up and the shrinking have
 * budgets of steps of their own. */
bool verify(const verify_options *options, search_result *result, problem *why);

#endif
