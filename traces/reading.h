/* One file being read: what traces/reader.c shares with the reader of each format. */
#ifndef TRACES_READING_H
#define TRACES_READING_H

#include "traces/header.h"
#include "traces/reader.h"

/* A function that fails leaves the cause and the place in the scanner. */
typedef struct {
    scanner in;
    json_splitter json;
    header_draft draft;
    const trace_consumer *consumer;
    bool is_among_events;
    uint64_t index;      /* of the event in hand */
    bool took_all_whole; /* so that a cut leaves something to audit */
} reading;

bool read_trace_object(reading *self);

/* Gives the cause that is already set the line of the last value split off, and is false. */
static inline bool fail_at_value(reading *self) {
    self->in.failed_at = (text_place){.line = scanner_line(&self->in, self->json.start)};
    return false;
}

#endif
