/* The limits on a search, and the reports of its progress. Any system thread may add to it. */
#ifndef EXPLORE_BFS_BUDGET_H
#define EXPLORE_BFS_BUDGET_H

#include "explore/scenario/result.h"
#include "explore/state/context.h"

/* Zeroed at first, but for the first two members. */
typedef struct {
    const search_options *options;
    double deadline;
    _Atomic uint64_t last_look;   /* the size at which it last asked how much memory is free */
    _Atomic search_ending ending; /* SEARCH_FINISHED until a limit is met */
    _Atomic uint64_t states, steps;
    _Atomic int64_t bytes; /* apart from the search context's */
    _Atomic uint32_t done; /* in millionths */
    atomic_flag reporting;
    double next_report;
} budget;

#define REPORT_SECONDS 0.1
enum { WHOLE_SEARCH = 1000000 };

/* False if the search must end. */
bool budget_check(budget *self, const search_context *context);

#endif
