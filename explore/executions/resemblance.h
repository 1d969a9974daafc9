/* An operation's attempts, and whether it did what a sequential one does. */
#ifndef EXPLORE_EXECUTIONS_RESEMBLANCE_H
#define EXPLORE_EXECUTIONS_RESEMBLANCE_H

#include "explore/traced/call.h"

/* For each of the first `count` actions, whether a restart among them has voided it. A write
 * stands. The caller frees the array. */
bool *voided_actions(const call *of, size_t count);

/* Whether `own` returns what `model` does and, but for the names of nodes, makes each of its reads
 * and writes with the same value. It may make others. */
bool call_resembles(const call *own, const call *model);

#endif
