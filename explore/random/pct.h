/* Probabilistic concurrency testing: the ready thread of highest priority runs, and at a few random
 * steps the running thread drops below all others.
 *
 * Burckhardt et al., "A Randomized Scheduler with Probabilistic Guarantees of Finding Bugs". */
#ifndef EXPLORE_RANDOM_PCT_H
#define EXPLORE_RANDOM_PCT_H

#include "base/rng.h"
#include "engine/replay/recording.h"
#include "explore/search/search.h"

typedef struct {
    uint64_t changes, length; /* the changes of priority fall among the first `length` steps */
    double deadline;          /* 0 for none */
    size_t most_events;
} pct_plan;

/* Runs the threads until all are done or none can go on, and adds the steps to `taken`. Gives
 * SEARCH_FINISHED, SEARCH_UNBOUNDED if no operation ends, or the limit that it met. */
search_ending run_pct(recording *run, pct_plan planned, rng *random, schedule *taken);

/* Mostly a few, for which PCT has its guarantee. Otherwise up to two for each operation, since a
 * few would leave most of a long program running alone. */
uint64_t pct_changes(uint64_t operations, rng *random);

#endif
