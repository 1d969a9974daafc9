/* A model of what an algorithm would cost on many cores. It is no measurement.
 *
 * Each simulated thread has a core, a clock and a boundless cache, and the one with the earliest
 * clock steps next. A node is a cache line; each field of the root has its own, and an array takes
 * one for every eight elements. Reading a line that another core has written since, or storing to
 * one that another core holds, is a transfer. Stores transfer a line one after another. A lock goes
 * to whoever has waited longest, and waiting causes no traffic, as with an MCS lock. */
#ifndef NATIVE_COHERENCE_H
#define NATIVE_COHERENCE_H

#include "engine/replay/workload.h"

enum { MAX_MODELLED_THREADS = 128, HIT_NANOSECONDS = 2, CALL_NANOSECONDS = 10 };

typedef struct {
    uint64_t operations, transfers, lock_waits, restarts;
    uint64_t nanoseconds;
} modelled_cost;

/* On a set that starts half full, after a warm-up. Here the workload's `operations` is for all
 * threads together. Fails if the run faults, deadlocks or is stopped. */
bool model_coherence(const cset_algorithm *algorithm, const workload *load,
                     unsigned transfer_nanoseconds, modelled_cost *cost, problem *why);

#endif
