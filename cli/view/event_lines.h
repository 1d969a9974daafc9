/* Events as the lines that step, until, trace and the like print. */
#ifndef CLI_VIEW_EVENT_LINES_H
#define CLI_VIEW_EVENT_LINES_H

#include <stdio.h>

#include "traces/event.h"

/* Which events to show. The ones before `first` only supply the names of nodes. */
typedef struct {
    size_t first, end; /* `end` is past the last, and may exceed the count */
    bool numbered;     /* each line starts with its event's index */
    bool one_thread;   /* only the events of `thread` */
    uint32_t thread;
} event_selection;

/* "  A  cas   20.next 30 ⇒ 30✗ ok    harris.c:71", an event a line, in aligned columns. */
void print_event_lines(FILE *out, const trace_header *header, const event_list *events,
                       event_selection which);

/* An array of {"index", "thread", "ev", "text", "at"?} for the same events. The caller frees it. */
struct cJSON *event_lines_json(const trace_header *header, const event_list *events,
                               event_selection which);

#endif
