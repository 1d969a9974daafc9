/* From the entries of a Jepsen history to events, one for one, so that an event's index is its
 * entry's. Process 0 is thread A. cset-trace(5) lists the forms that are read. */
#ifndef TRACES_JEPSEN_H
#define TRACES_JEPSEN_H

#include "base/map.h"
#include "traces/decode.h"

/* A zeroed decoder is ready. */
typedef struct {
    map open; /* from a thread to the call that it has invoked and not ended */
    symbol op_names[OP_OTHER + 1];
    key_list keys;
    bool repeats_a_key; /* the last entry was a read that did */
} jepsen_decoder;

/* The event's keys are lent until the next call. The cause does not name the place. */
bool decode_jepsen_entry(jepsen_decoder *self, const cJSON *object, event *next, problem *why);
void jepsen_decoder_free(jepsen_decoder *self);

#endif
