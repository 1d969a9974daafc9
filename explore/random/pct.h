/* Probabilistic concurrency testing (Burckhardt et al., "A Randomized Scheduler with
 * Probabilistic Guarantees of Finding Bugs").
 *
 * Most bugs need only a few orderings: A reads a link, B unlinks that node, A writes. A
 * scheduler that tosses a coin at every step almost never holds A back for the whole of B's
 * operation. So here the threads get random priorities, the ready thread of highest priority
 * runs, and at a few random steps the running thread drops below all others. With n threads and
 * k steps, d - 1 such changes meet a bug of d orderings with probability at least 1 / (n
 * k^(d-1)).
 *
 * A thread that spins drops too, or the one that it waits for would never run. */
#ifndef EXPLORE_RANDOM_PCT_H
#define EXPLORE_RANDOM_PCT_H

#include "base/rng.h"
#include "explore/scenario/result.h"

typedef struct {
    uint64_t changes, length; /* the changes of priority fall among the first `length` steps */
    double deadline;          /* 0 for none */
    size_t max_events;
} pct_options;

/* Runs the threads until all are done or none can go on, and adds the steps to `taken`. Gives
 * SEARCH_FINISHED, SEARCH_UNBOUNDED if no operation ends, or the limit that it met. */
search_ending run_pct(recording *run, pct_options options, rng *random, schedule *taken);

/* Mostly a few, for which PCT has its guarantee. Otherwise up to two for each operation, since a
 * few would leave most of a long program running alone. */
uint64_t pct_changes(uint64_t operations, rng *random);

#endif
