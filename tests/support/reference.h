/* The search with nothing clever in it, to test the real one against: it steps copies of the
 * machine itself, merges only states with the same memory and the same history, and judges
 * linearizability by brute force. On a plain set the auditor must agree with that. */
#ifndef TESTS_SUPPORT_REFERENCE_H
#define TESTS_SUPPORT_REFERENCE_H

#include "base/map.h"
#include "explore/search/search.h"

typedef struct {
    property_set violated; /* a livelock counts as a deadlock */
    map outcomes;          /* as search_options has them */
} reference_result;

/* False if the scenario has more than so many states. The caller frees the outcomes either way. */
bool reference_search(const scenario *scene, size_t max_states, reference_result *result);

#endif
