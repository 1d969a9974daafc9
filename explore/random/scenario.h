/* One of the scenarios that a search's bounds allow, drawn at random. */
#ifndef EXPLORE_RANDOM_SCENARIO_H
#define EXPLORE_RANDOM_SCENARIO_H

#include "base/rng.h"
#include "explore/scenario/options.h"

/* Takes each key from 1 to `keys` with a chance of so many eighths, in a random order, since that
 * shapes a tree. */
void draw_keys(key_list *drawn, int64_t keys, uint64_t eighths, rng *random);
/* The caller frees it. */
scenario random_scenario(const search_options *bounds, rng *random);

#endif
