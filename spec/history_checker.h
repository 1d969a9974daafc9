/* Whether a trace's history is linearizable, judged as it streams by.
 *
 * A set's insert, delete and search go to the checker of spec/per_key/, which takes linear time and
 * a history of any length. An operation such as delete-ge depends on many keys, and then only a
 * search can tell. It may come at any time, so the start of every history is also kept in a log,
 * which the general checker of order.h judges at the end if it is needed.
 *
 * A queue, a stack, a counter or a lock goes to a monitor of spec/distinct/, and to the general
 * checker only if that cannot tell, as when a value is added twice.
 *
 * A Jepsen history may be of several independent sets, each with a checker of its own. Its note
 * also tells what element_tally.h has found. */
#ifndef SPEC_HISTORY_CHECKER_H
#define SPEC_HISTORY_CHECKER_H

#include "report/report.h"

typedef struct history_checker history_checker;

/* `trace` is the name that the witness gives. */
history_checker *history_checker_new(const trace_header *header, symbol trace);
/* Before any event, for a header that has no initial keys. Those that are `unsure` are among the
 * `present` ones, and may be absent instead. */
void history_checker_start_with(history_checker *self, const key_list *present,
                                const key_list *unsure);
/* Looks only at invoke, return and contents. A thread's invokes and returns must alternate. */
void history_checker_take(history_checker *self, const event *next, uint64_t index);
/* Ends the history and frees the checker. The witness has its own `nearby`: the key's history. */
finding history_checker_finish(history_checker *self);
void history_checker_free(history_checker *self);

#endif
