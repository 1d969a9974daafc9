/* One run on real threads, recorded as a history: each invoke and return, and the final contents.
 *
 * A thread draws a ticket from one shared counter just before each call and just after it, and logs
 * both in memory that the parent shares. Sorting by ticket gives the history. If A returns with
 * ticket 7 and B invokes with 8, then A really had ended before B began; so a call is at worst
 * recorded as longer than it was, and a correct object never looks wrong. */
#ifndef NATIVE_HISTORY_H
#define NATIVE_HISTORY_H

#include "native/workers.h"

enum { MAX_RECORDED_OPERATIONS = 1 << 24 };

typedef struct recorded_run recorded_run;

/* Each thread does `operations`, which for a lock are rounds of two calls, or stops after about
 * `seconds`. However the run ends, all that happened up to then is recorded. */
recorded_run *record_run(const trial *plan, uint32_t operations, double seconds, child_end *end,
                         problem *why);
void recorded_run_free(recorded_run *self);

const trace_header *recorded_header(const recorded_run *self);
/* If one operation's return comes before another's invoke, it really had ended by then. */
void recorded_events(const recorded_run *self, event_sink sink);

#endif
