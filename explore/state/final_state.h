/* Reads the final state of an object that has no named specification, and so no contents.
 *
 * Two increments that return nothing explain each other in any order, even if one was lost. Only a
 * later `get` tells. If the heap is just as some order of the operations leaves it, nothing can
 * tell. Otherwise each operation is run alone, an update again and again so as to drain a stack or
 * a queue, and some order must explain the results. */
#ifndef EXPLORE_STATE_FINAL_STATE_H
#define EXPLORE_STATE_FINAL_STATE_H

#include "explore/state/state.h"

typedef struct {
    operation op;
    unsigned times;     /* 0 if no operation tells */
    property_id broken; /* by the last of them */
} final_reading;

/* Of a state in which no operation is running. `scratch` must be loaded again afterwards. */
final_reading read_final_state(search_context *context, search_state *scratch,
                               const pool_id *parts);

#endif
