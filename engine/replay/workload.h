/* The seeded random workload of `random` and `compare`. */
#ifndef ENGINE_REPLAY_WORKLOAD_H
#define ENGINE_REPLAY_WORKLOAD_H

#include "engine/replay/scheduler.h"

typedef struct {
    uint32_t threads;        /* A, B and on; below MAX_THREADS */
    uint64_t operations;     /* of each thread */
    int64_t range;           /* keys are 1 to this, at least 1 */
    unsigned update_percent; /* inserts and deletes alike; the rest are searches */
    uint64_t seed;
} workload;

/* Finishes any work that the threads have. Then comes a solo round, in which each operation of a
 * set succeeds once and fails once, then the threads' operations under a random schedule, and
 * last a `contents` event. If only that fails, the status is RUN_DONE and the message of `why` is
 * not empty; after any other status, `why` has what tell_outcome says. */
run_outcome run_workload(recording *run, const workload *load, problem *why);

/* How many events the workload will make, going by a short pilot run from an empty structure. It
 * errs low, and is 0 for a short workload or one that the algorithm does not get through. */
uint64_t estimate_events(const setup *start, workload load);

#endif
