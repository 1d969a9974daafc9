/* Reads a trace or a Jepsen history as a stream, in memory that does not grow with it, but
 * for the histories that jepsen.h must gather. The path "-"
 * is standard input. Threads may read different files at once. */
#ifndef TRACES_READER_H
#define TRACES_READER_H

#include "base/text.h"
#include "traces/event.h"

/* A function that returns false gives the cause, and the reader adds the place. */
typedef struct {
    /* The header is lent for the call. If more of it turns up after some events, this is called
     * again, and the events start over. */
    bool (*begin)(void *context, const trace_header *header, problem *why);
    bool (*take)(void *context, const event *next, problem *why);
    /* May be NULL. Called now and then with the bytes of the file read so far. */
    void (*progress)(void *context, uint64_t bytes);
    void *context;
    /* May be NULL. The warning does not name the file. */
    void (*warn)(void *context, const char *warning);
    bool begins_once; /* it cannot start over, so a Jepsen history is gathered from the first */
} trace_consumer;

typedef enum {
    READ_WHOLE,
    READ_CUT_OFF, /* the file ends too soon, and each whole event was taken */
    READ_STOPPED, /* by request_stop */
    READ_FAILED,
} read_outcome;

/* Unless the file is read whole, `why` is "FILE:LINE: event N: CAUSE", less what does not apply.
 * It may quote the file, so it is not yet safe for a terminal. */
read_outcome trace_read(const char *path, const trace_consumer *consumer, problem *why);

/* Reads a whole file into memory. On failure there is nothing to free. */
bool trace_load(const char *path, trace_header *header, event_list *events, problem *why);

/* What messages and witnesses call the file. */
const char *trace_file_name(const char *path);

#endif
