/* What strides (state/stride.h) can say of progress.
 *
 * Strides skip the states in which a thread waits, and do not say who steps in a cycle. But an
 * endless run either has endless strides, which is a cycle of them, or ends with threads that only
 * spin. So without a cycle, an operation that never comes to a LOCK and never spins always ends.
 * The properties that the other operations could break are suspects, for a pass of single moves to
 * decide. If there is a cycle, that pass must decide all. */
#ifndef EXPLORE_LIVENESS_SUSPECTS_H
#define EXPLORE_LIVENESS_SUSPECTS_H

#include "explore/bfs/partition.h"

/* A pass's judge_graph. Sets the partition's `suspects` and `needs_single_moves`. */
void find_suspects(partition_searcher *self, bool whole);

#endif
