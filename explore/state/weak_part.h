/* Weak memory in a state of the search: store buffers, or older values and views.
 *
 * They are a part of their own, which is empty whenever no operation runs. It is packed in the
 * order of the nodes' new numbers and the threads' new places, so it is as canonical as they are.
 *
 * A loop that stores in each round would make that part grow for ever. So a buffer holds only so
 * many stores, and a field keeps only so many older values. The context notes if that ever took a
 * run away, and the report then says so. */
#ifndef EXPLORE_STATE_WEAK_PART_H
#define EXPLORE_STATE_WEAK_PART_H

#include "explore/state/serve.h"

/* What packing has named so far. The nodes up to `kept` keep their numbers. */
typedef struct {
    uint32_t kept;
    const thread_order *order;
} packing_names;

/* The threads must be loaded. */
void weak_part_load(search_state *self, pool_id part);
/* Before packing. False, with a cutoff, if the part has grown too large. */
bool weak_part_collect(search_state *self);
/* The next node without a name that only weak memory leads to, or 0. */
uint32_t weak_part_root(const search_state *self, packing_names names);
pool_id weak_part_pack(search_state *self, packing_names names);

/* Of the job's request, which must outlive it. `located` says whether its field was found. */
weak_access weak_access_in(const state_request *job, const cset_request *request, bool located,
                           bool is_joined);
/* As serve_field and serve_other. */
bool serve_weakly(state_request *job, weak_access *access);
void serve_weak_invoke(search_state *self, unsigned thread);
void serve_weak_return(search_state *self, unsigned thread);
/* Moves the thread's oldest buffered store to memory. False on a fault. */
bool serve_flush(search_state *self, unsigned thread);

#endif
