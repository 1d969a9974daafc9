/* The states that an algorithm's sequential runs reach, found as they are asked for. State 0 is
 * the setup's. */
#ifndef EXPLORE_EXECUTIONS_SEQUENTIAL_H
#define EXPLORE_EXECUTIONS_SEQUENTIAL_H

#include "explore/traced/machine.h"

typedef struct sequential sequential;

typedef struct {
    call done;       /* it may not have returned */
    uint32_t target; /* the state after it, if it has */
} solo_run;

/* Runs that end in alike heaps lead to one state. Updates take `keys`. NULL as for machine_new. */
sequential *sequential_new(const setup *start, const key_list *keys);
/* Here no two updates lead to one state, so nodes keep the names that their makers give them. */
sequential *sequential_new_exact(const setup *start);
void sequential_free(sequential *self);

/* NULL once the budget is spent. `maker` matters only if the states are exact. */
const solo_run *sequential_run(sequential *self, uint32_t state, operation op, uint32_t maker);
const traced_machine *sequential_probe(const sequential *self, uint32_t state);

/* Runs updates, breadth first, until there is such a state. False if there are no more, or if the
 * budget is spent. */
bool sequential_reaches(sequential *self, uint32_t state);
bool sequential_is_spent(const sequential *self);

/* Each operation that only reads, or else each update, with each key if it takes one. */
program operations_on(const cset_algorithm *algorithm, const key_list *keys, bool read_only);
uint64_t hash_operation(operation op);
uint64_t hash_operations(const program *all);
/* Sorts the keys, and adds the least positive ones that they lack. */
void add_spare_keys(key_list *keys, size_t count);

#endif
