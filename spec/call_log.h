/* The start of a trace's history, kept for the general checker, and its verdict on that.
 * Few histories ever need it, so it is kept packed, in a few bytes an event. */
#ifndef SPEC_CALL_LOG_H
#define SPEC_CALL_LOG_H

#include "spec/order.h"

enum { MAX_LOGGED_CALLS = 50000, ORDER_BUDGET = 20000000, USUAL_STRETCH = 1000 };

/* Zeroed but for `spec` and `initial` at first. */
typedef struct {
    const spec *spec;
    spec_state initial;
    ARRAY(uint8_t) packed;
    uint64_t last_index;
    size_t calls, keys_kept;
    /* An operation that has come and that cannot be judged key by key, such as delete-ge. */
    const char *across_keys;
    bool cut;           /* there was more than the log holds */
    bool only_patterns; /* a witness has no text unless object_witness.h can word it */
    symbol foreign;     /* an operation that the specification lacks, at which the log ends */
} call_log;

/* Takes an invoke, a return or a `contents` event. */
void call_log_take(call_log *log, const event *next, uint64_t index);
void call_log_free(call_log *log);

/* A zeroed position is the log's start. */
typedef struct {
    size_t byte;
    uint64_t index;
} log_position;
/* The next stretch of calls, in the order of their invokes. After `least` calls it ends as soon as
 * none is open and every legal order leaves the same state, so that the rest can be judged apart.
 */
recorded_call_list call_log_unpack(const call_log *log, log_position *from, size_t least);
void recorded_calls_free(recorded_call_list *calls);

/* The verdict, with the witness or the note. `budget` is the search's `max_words`, and `stretch`
 * the least number of calls that it takes at a time. */
finding call_log_check(const call_log *log, uint64_t budget, size_t stretch);

#endif
