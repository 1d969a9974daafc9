/* Makes counterexamples small: the fewest weak steps, then threads, operations, keys and context
 * switches. */
#ifndef EXPLORE_SHRINK_SHRINK_H
#define EXPLORE_SHRINK_SHRINK_H

#include "explore/scenario/options.h"

/* Replaces the example of each `violated` property by one that is no larger. Its budget counts
 * steps, so the result is the same on every machine unless request_stop or the deadline, which
 * may be 0, cuts in. */
void shrink(const search_options *bounds, property_set violated,
            counterexample examples[PROPERTY_COUNT], double deadline);
/* The same for one that no bounds gave. */
void shrink_example(counterexample *example, property_id broken, bool keeps_keys, double deadline);

/* In the order of their weight. */
typedef struct {
    uint64_t weak_steps, threads, operations, keys, initial_keys, highest_key, turns, steps;
} example_size;

example_size size_of_example(const counterexample *example);
bool is_smaller(example_size one, example_size other);

#endif
