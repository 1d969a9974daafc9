/* From the entries of a Jepsen history to a header and events. Process 0 is thread A.
 *
 * Most histories are *streamed*: each entry becomes an event as it is read. That fails once an
 * entry is out of order, has a named element, or belongs to one of several sets, since the header
 * must tell of those. The history is then read again and *gathered* in memory, sorted, and passed
 * on whole, with the legend of legend.h in its header.
 *
 * The first call tells whether it is a queue's history. A streamed one then starts over.
 *
 * An event's number is its entry's :index, for which events that only hold a place fill the gaps.
 * Where that cannot be, the legend says which entry an event is. */
#ifndef TRACES_JEPSEN_H
#define TRACES_JEPSEN_H

#include "traces/jepsen_calls.h"
#include "traces/jepsen_order.h"
#include "traces/reader.h"

/* Start as {.header = …, .consumer = …}. */
typedef struct {
    trace_header *header;
    const trace_consumer *consumer;
    bool gathers, must_gather;
    uint64_t entries, events; /* taken, and passed on */
    uint64_t fillers;         /* how many of those only fill a gap */
    uint64_t line;            /* of the entry at fault in `jepsen_finish`, or 0 */
    bool warned_of_repeat, warned_of_time;
    symbol op_names[OP_OTHER + 1], queue_names[QUEUE_DRAIN + 1];
    jepsen_parser parser;
    call_pairing calls;
    stamp_watch stamps;
    jepsen_entries gathered;
} jepsen_history;

/* No cause names the place. This starts the history, or starts it over. */
bool jepsen_begin(jepsen_history *self, bool gathers, problem *why);
/* If it is false and `must_gather` is set, there is no fault yet. Only gathering needs the line. */
bool jepsen_take(jepsen_history *self, const cJSON *object, uint64_t line, problem *why);
/* After the last entry, even of a file that is cut off. */
bool jepsen_finish(jepsen_history *self, problem *why);
void jepsen_history_free(jepsen_history *self);

#endif
