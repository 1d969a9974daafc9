/* The starvation search: whether others can keep an operation from ending, by finishing
 * operations of their own for ever.
 *
 * Within bounds the others run out of operations, so every lock-free algorithm would seem
 * wait-free. Yet a search in Harris's list starves if a rival keeps deleting the node that it is
 * about to pass and inserting it again. So this search puts one operation, the victim, beside
 * one rival that runs operations without limit, and looks for a cycle in which the victim steps, or
 * a state in which it waits for a lock. It does so for each operation, from the fewest keys up.
 *
 * For states to recur, versions wrap, and a state forgets the fields that nothing has been seen
 * to read and the nodes beyond a horizon. A move that needs what was forgotten starts the search
 * again, with more kept. Only a search that saw every state, and cut no move short, rules
 * starvation out; and none does if the victim compares versions and one has wrapped. Then
 * steady_rival.h tries the machine, where they do not wrap.
 *
 * The rival goes beyond the bounds, so it may meet a memory fault that they do not reach. */
#ifndef EXPLORE_LIVENESS_STARVATION_H
#define EXPLORE_LIVENESS_STARVATION_H

#include "explore/bfs/budget.h"
#include "explore/scenario/result.h"

typedef struct {
    property_set violated;  /* with memory-safety, if that is; the result has their witnesses */
    property_set undecided; /* some search for these did not see every state */
} starvation_findings;

/* Seeks the `sought` wait-freedoms within the keys of the budget's options. Each of its searches
 * stops at `max_states`. If a memory fault is known already, a run just ends at one. */
starvation_findings search_starvation(budget *limits, property_set sought, uint64_t max_states,
                                      bool knows_fault, search_result *result);

#endif
