/* The monitor of a counter. Its results leave one order: the gets of 0, the increment that returned
 * 0, the gets of 1, and so on. Pending increments fill the gaps, the earliest first. The history is
 * linearizable exactly if no call of that order returned before an earlier one was invoked. */
#ifndef SPEC_DISTINCT_COUNTS_H
#define SPEC_DISTINCT_COUNTS_H

#include "spec/distinct/timed_call.h"

typedef struct {
    int64_t count;
    symbol at;
    timed_call call;
    bool increments;
} seen_count;

typedef struct {
    const history_terms *terms;
    int64_t initial;
    ARRAY(seen_count) seen;
    timed_call_list pending; /* increments */
} count_history;

finding counts_judge(count_history *self);

#endif
