/* One timed run on real threads: fill, warm up, measure, and check the contents.
 *
 * A fast set that loses keys must not pass for a good one, but a log of the calls would disturb the
 * timing. So each thread keeps only two sums over its successful updates: of ±1, and of ± the key's
 * hash. At the end the keys in the set must give the same sums as the initial keys plus these.
 * So must the values of a queue or a stack. A counter must have counted every increment, and a
 * plain count that a lock guards every acquire. */
#ifndef NATIVE_MEASURE_H
#define NATIVE_MEASURE_H

#include "native/histogram.h"
#include "native/workers.h"

typedef struct {
    double warm_up, seconds;
    unsigned sample_every; /* one operation in this many is timed */
} timing;

typedef struct {
    uint64_t operations, restarts, failed_cas;
    histogram latency[WORKLOAD_OPERATIONS][2]; /* by operation and result */
} operation_counts;

void operation_counts_add(operation_counts *self, const operation_counts *more);

typedef struct {
    operation_counts counts;
    double seconds, cpu_seconds;
    uint64_t node_bytes; /* all the memory that nodes have ever had */
    bool pinned;
    int64_t expected_keys, found_keys;
    bool contents_match;
} measurement;

child_end measure(const trial *plan, const timing *times, measurement *result, problem *why);

#endif
