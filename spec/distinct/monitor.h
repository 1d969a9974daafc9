/* Whether a long history of a queue, a stack, a counter or a lock is linearizable, with no search.
 *
 * In general that is NP-hard for a queue or a stack. But if no value is added twice, a result names
 * the very call that it undoes, and a few patterns of intervals are all that can go wrong; see
 * values.h. A counter's results give its order outright (counts.h), and a lock only needs watching.
 *
 * A monitor's "held" and "violated" are exact. Where it could not be sure it says "unknown" and
 * why, and the general search of order.h has its turn. */
#ifndef SPEC_DISTINCT_MONITOR_H
#define SPEC_DISTINCT_MONITOR_H

#include "spec/distinct/timed_call.h"

typedef struct object_monitor object_monitor;

/* NULL for NO_MONITOR. The legend must outlive it. */
object_monitor *object_monitor_new(monitored_object object, const history_legend *legend,
                                   const key_list *initial);
/* Takes an invoke, a return or a `contents` event. */
void object_monitor_take(object_monitor *self, const event *next, uint64_t index);
/* Ends the history. Only an unknown verdict has a note. For a Jepsen history, `counts` gets what
 * Jepsen's own checker would count, if that can be told. */
finding object_monitor_finish(object_monitor *self, text *counts);
void object_monitor_free(object_monitor *self);

#endif
