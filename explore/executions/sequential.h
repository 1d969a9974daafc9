/* The states that an algorithm's sequential runs reach, found as they are asked for.
 *
 * State 0 is the setup's. Running an update alone from a state leads to a state, and each such
 * run is kept, so asking again costs one look-up. Usually states whose heaps have the same shape
 * are one: from {1}, "insert 2, delete 2" leads back to state 0. Exact states are one only if
 * their nodes have the same names too, as after an update that fails. That lets a local state there
 * be compared, node by node, with one of a concurrent execution. */
#ifndef EXPLORE_EXECUTIONS_SEQUENTIAL_H
#define EXPLORE_EXECUTIONS_SEQUENTIAL_H

#include "explore/traced/machine.h"

typedef struct sequential sequential;

typedef struct {
    call done;       /* it may not have returned */
    uint32_t target; /* the state after it, if it has */
} solo_run;

/* Updates take `keys`. If that is NULL the states are exact, and nodes keep the names that their
 * creators give them. NULL as for machine_new. */
sequential *sequential_new(const setup *start, const key_list *keys);
void sequential_free(sequential *self);

/* NULL once the budget is spent. `creator` matters only if the states are exact. */
const solo_run *sequential_run(sequential *self, uint32_t state, operation op, uint32_t creator);
const traced_machine *sequential_machine(const sequential *self, uint32_t state);

/* Runs updates, breadth first, until there is such a state. False if there are no more, or if the
 * budget is spent. */
bool sequential_reaches(sequential *self, uint32_t state);
bool sequential_over_budget(const sequential *self);

uint64_t hash_operation(operation op);
uint64_t hash_operations(const program *all);
/* Sorts the keys, and adds the least positive ones that they lack. */
void add_spare_keys(key_list *keys, size_t count);

#endif
