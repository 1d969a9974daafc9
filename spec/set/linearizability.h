/* Whether a set's history is linearizable, judged as it streams by.
 *
 * Keys are independent and each has two states, so no search is needed: a key is flipped only when
 * a returning operation needs it, by the open update that returns first. Only a history with
 * delete-ge needs the search of linearizability/coupled.h. */
#ifndef SPEC_SET_LINEARIZABILITY_H
#define SPEC_SET_LINEARIZABILITY_H

#include "report/report.h"

typedef struct history_checker history_checker;

/* `trace` is the name that the witness gives. */
history_checker *history_checker_new(const trace_header *header, symbol trace);
/* Looks only at invoke, return and contents. A thread's invokes and returns must alternate. */
void history_checker_take(history_checker *self, const event *next, uint64_t index);
/* Ends the history and frees the checker. The witness has its own `nearby`: the key's history. */
finding history_checker_finish(history_checker *self);
void history_checker_free(history_checker *self);

#endif
