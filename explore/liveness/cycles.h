/* The progress properties, read off the graph of a partition.
 *
 * No operation ends within a partition, so each cycle there is a way to go on for ever with none
 * ending. The properties differ in which cycles count. Say A spins on a flag that B is about to
 * clear. A's loop is a cycle of one thread, so the algorithm is neither obstruction-free nor
 * lock-free, and A's operation is not wait-free. But it is no livelock, since that cycle is
 * unfair to B.
 *
 *     deadlock-freedom      no component without a way out, in which nothing changes
 *                           or only one thread is left
 *     livelock-freedom      no other fair cycle: one in which each thread steps, or never can
 *     obstruction-freedom   no cycle of one thread
 *     lock-freedom          no cycle
 *     wait-freedom          no cycle in which that operation steps
 *
 * A thread that waits for a lock violates the last three too, since the holder may be stopped.
 *
 * Fair cycles are found as in Emerson and Lei, "Modalities for Model Checking: Branching Time
 * Logic Strikes Back". If every thread that is enabled somewhere in a component also steps
 * within it, a tour of the component is fair. Otherwise a fair cycle must avoid the states where
 * a neglected thread is enabled, so those are dropped, and the rest is split into components
 * again. */
#ifndef EXPLORE_LIVENESS_CYCLES_H
#define EXPLORE_LIVENESS_CYCLES_H

#include "explore/bfs/partition.h"

/* For a pass's `judge_graph`. */
void judge_progress(partition_searcher *self, bool whole);
/* Wait-freedom, and that of the operation if it is one of a set's. */
property_set wait_freedoms_of(const search_context *context, operation op);

#endif
