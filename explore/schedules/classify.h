/* Which kinds a schedule is of. It is an execution of the sequential code, so the checks are
 * those of any other execution. */
#ifndef EXPLORE_SCHEDULES_CLASSIFY_H
#define EXPLORE_SCHEDULES_CLASSIFY_H

#include "explore/executions/checker.h"
#include "explore/schedules/steps.h"

typedef struct {
    bool locally_serializable, linearizable, strictly_serializable;
    bool correct; /* locally serializable, and linearizable even with a search for every key */
} schedule_class;

/* Sets `*unknown` if a check ran out of its budget. */
schedule_class classify_schedule(const schedule_space *space, execution_checker *checker,
                                 const interleaving *order, bool *unknown);

#endif
