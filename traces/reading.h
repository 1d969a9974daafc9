/* One file being read: what traces/reader.c shares with the reader of each format. */
#ifndef TRACES_READING_H
#define TRACES_READING_H

#include "traces/detect.h"
#include "traces/header.h"
#include "traces/reader.h"

/* A function that fails leaves the cause and the place in the scanner. */
typedef struct {
    scanner in;
    json_splitter json;
    header_draft draft;
    const trace_consumer *consumer;
    bool is_among_events;
    uint64_t index; /* of the event in hand */
    int64_t nodes, running;
    bool took_all_whole; /* so that a cut leaves something to audit */
} reading;

/* Calls to the consumer. They set the cause, and not the place. */
bool pass_header(reading *self);
bool pass_event(reading *self, const event *next);

bool read_trace_object(reading *self);
bool read_jepsen_history(reading *self, file_format format);

/* Gives the cause that is already set the line of a byte in the window, and is false. */
static inline bool fail_on_line_of(reading *self, const char *byte) {
    self->in.failed_at = (text_place){.line = scanner_line(&self->in, byte)};
    return false;
}

/* The same for the last JSON value split off. */
static inline bool fail_at_value(reading *self) {
    return fail_on_line_of(self, self->json.start);
}

#endif
