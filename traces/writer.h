/* Writes a trace file, header first and one event on a line; base/output.h says how. Events are
 * printed straight into the text: a cJSON tree for each would take several times as long. */
#ifndef TRACES_WRITER_H
#define TRACES_WRITER_H

#include "base/text.h"
#include "traces/event.h"

typedef struct trace_writer trace_writer;

/* NULL on failure. */
trace_writer *trace_writer_open(const char *path, const trace_header *header, problem *why);
event_sink trace_writer_sink(trace_writer *self);
/* Puts the file in place, and frees `self` either way. */
bool trace_writer_close(trace_writer *self, problem *why);
void trace_writer_discard(trace_writer *self);

/* All of the above for events in memory. */
bool trace_save(const char *path, const trace_header *header, const event_list *events,
                problem *why);

/* With its quotes. */
void add_string_json(text *to, const char *string);

#endif
