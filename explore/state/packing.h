/* Packing in stages, for strides and subsumption, which mostly have no need to unpack a state.
 *
 * Say A's CAS links a node, while B stands at one of ten places. That gives ten states, in which
 * only B differs. So the heap that the CAS leaves is packed once, with its garbage and with a
 * renaming, which says what each node's number has become. Each B is then renamed. That gives a
 * draft: a state that could be loaded, but is not canonical. Finishing it sorts the threads and
 * drops the garbage. Each of these stages is a function of a few pool ids, and is remembered. */
#ifndef EXPLORE_STATE_PACKING_H
#define EXPLORE_STATE_PACKING_H

#include "explore/state/unpacked.h"

/* A renaming, in the pool. With 0, every node keeps its number. */
typedef pool_id renaming_id;

/* All nodes of an unpacked state, and one of its threads. */
typedef struct {
    pool_id linked, loose;
    renaming_id names;
    pool_id thread;
} packed_change;

/* Each thread has its status here, whatever its part says. */
typedef struct {
    pool_id parts[MAX_PARTS];
    thread_status statuses[MAX_SEARCH_THREADS];
} state_draft;

packed_change pack_change(search_state *self, unsigned thread);
void draft_begin(state_draft *self, const search_context *context, const pool_id *parts);
/* The change must have been made to the draft's heap. No thread may have notes of its own. */
void draft_apply(state_draft *self, search_state *scratch, const packed_change *change,
                 unsigned thread);
/* Gives what state_pack would, and tells whether a node leaked. It may load `scratch`. */
bool draft_finish(const state_draft *self, search_state *scratch, pool_id *parts,
                  thread_order *order);

pool_id thread_with_status(search_state *scratch, pool_id thread, thread_status status);
/* How many nodes a PART_LINKED has. */
uint32_t linked_node_count(search_state *scratch, pool_id linked);

/* False only if a pooled thread holds no node beyond the first `linked`. It tests four registers at
 * a time: the sum sets the top bit of each that is larger. What pads them can only make it true. */
static inline bool may_hold_loose(const thread_head *head, uint32_t linked) {
    const uint64_t lanes = 0x0001000100010001U, *registers = (const uint64_t *)(head + 1);
    uint64_t sums = 0;
    for (unsigned i = 0; 4 * i < head->register_count; i++)
        sums |= registers[i] + (INT16_MAX - linked) * lanes;
    return head->own_node > linked || sums & lanes << 15;
}

#endif
