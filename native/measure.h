/* One timed run on real threads: prefill, warm up, measure, and check the contents. */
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
    histogram latency[OP_OTHER][2]; /* by operation and result */
} tally;

void tally_add(tally *self, const tally *more);

typedef struct {
    tally counts;
    double seconds, cpu_seconds;
    uint64_t node_bytes; /* all the memory that nodes have ever had */
    bool pinned;
    int64_t expected_keys, found_keys;
    bool contents_match;
} measurement;

child_end measure(const trial *plan, const timing *times, measurement *result, problem *why);

#endif
