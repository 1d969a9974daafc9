/* What plain `verify` tries after its exhaustive search: seeded runs beyond the usual bounds.
 *
 * Three keys never fill a bucket, two levels never test a third, and nothing is freed unless a
 * scheme is chosen. So the search is followed by
 *
 *   1. solo runs: many keys, and then 0, negative and extreme ones;
 *   2. trials with more threads, keys and levels (trial.h), steered to rare branches (rarity.h);
 *   3. the same with reclamation, if the code retires nodes.
 *
 * It ends at the first failure. What goes wrong only beyond a set's evident capacity (capacity.h)
 * is a limit and no failure, and the trials stay within it. The budget counts events. Trial number
 * i depends on the seed, on i, and on the batches before its own, so not on the number of jobs. */
#ifndef EXPLORE_FOLLOW_UP_FOLLOW_UP_H
#define EXPLORE_FOLLOW_UP_FOLLOW_UP_H

#include "explore/scenario/options.h"
#include "explore/scenario/result.h"

/* Adds to the result of the search that `bounds` gave: violations of `checks`, with examples that
 * are not shrunk, and the JSON members "follow_up" and "limits". Tells which violations are new.
 * It spends `percent` of its usual budget, or for 0 all of it. */
property_set follow_up(const search_options *bounds, property_set checks, uint64_t seed,
                       unsigned percent, double deadline, search_result *result);
/* Whether the search has found no failure, and has left time for more. */
bool is_worth_following(const search_result *result);

#endif
