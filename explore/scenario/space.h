/* Every scenario within bounds, by number, for checks that take one scenario at a time. */
#ifndef EXPLORE_SCENARIO_SPACE_H
#define EXPLORE_SCENARIO_SPACE_H

#include "explore/scenario/options.h"

typedef struct {
    ARRAY(setup) setups;
    program choices; /* what each operation may be */
    unsigned threads, operations;
    uint64_t programs;  /* that one thread can have */
    uint64_t per_setup; /* numbers; the first thread's program changes slowest */
} scenario_space;

/* Takes the setup and the bounds of `options`. Initial sets are every subset of the keys, in each
 * shape that an order of insertion gives it, and in a skip list every choice of heights. False if
 * there are too many. */
bool scenario_space_init(scenario_space *self, const search_options *options, problem *why);
void scenario_space_free(scenario_space *self);

static inline uint64_t scenario_numbers(const scenario_space *self) {
    return self->setups.count * self->per_setup;
}
/* False if it is another's, with the threads in another order. Otherwise the caller frees it. */
bool scenario_numbered(const scenario_space *self, uint64_t number, scenario *found);

#endif
