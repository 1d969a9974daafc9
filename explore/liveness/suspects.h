/* What strides (state/stride.h) can say of progress.
 *
 * Strides skip the states in which a thread waits, and do not say who steps in a cycle. But an
 * endless run either has endless strides, which is a cycle of them, or ends with threads that only
 * spin. So an operation that is in no cycle, never comes to a LOCK and never spins always ends.
 * The properties that the other operations could break are suspects, for a pass of single moves to
 * decide.
 *
 * A cycle makes suspects of the operations that take part in it. It is a livelock only if it is
 * fair. In a fair run each thread takes part in stride after stride, or else from some point on its
 * lone run always spins or comes to a LOCK, since any other move can be deferred only so long. So a
 * cycle is unfair if some thread neither takes part nor waits, as when it holds the lock that
 * another keeps trying. If a cycle may be fair, the pass of single moves must decide all. */
#ifndef EXPLORE_LIVENESS_SUSPECTS_H
#define EXPLORE_LIVENESS_SUSPECTS_H

#include "explore/bfs/partition.h"

/* A pass's judge_graph. Sets the partition's `suspects` and `needs_single_moves`. */
void find_suspects(partition_searcher *self, bool whole);

#endif
