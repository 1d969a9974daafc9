/* The question that base_points.c answers for other properties. */
#ifndef EXPLORE_EXECUTIONS_BASE_POINTS_H
#define EXPLORE_EXECUTIONS_BASE_POINTS_H

#include "explore/executions/checker.h"

/* Whether the reader, run alone from some post-state of the execution, reaches the local state. */
bool has_base_point(execution_checker *self, const execution *run, const call *reader,
                    const local_state *local);

#endif
