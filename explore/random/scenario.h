/* One of the scenarios that a search's bounds allow, drawn at random. */
#ifndef EXPLORE_RANDOM_SCENARIO_H
#define EXPLORE_RANDOM_SCENARIO_H

#include "base/rng.h"
#include "explore/search/search.h"

/* The caller frees it. */
scenario random_scenario(const search_options *bounds, rng *random);

#endif
