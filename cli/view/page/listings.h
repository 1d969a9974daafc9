/* The source files that a page's events point into, each kept once. */
#ifndef CLI_VIEW_PAGE_LISTINGS_H
#define CLI_VIEW_PAGE_LISTINGS_H

#include "base/map.h"
#include "cli/common/json.h"
#include "traces/event.h"

typedef struct {
    cJSON *files; /* an array of {"name", "lines"}; the caller makes and deletes it */
    map places;   /* from a position to its file's place in `files`, counted from 1; 0 for none */
    map opened;   /* the same from a file */
} listings;

/* Adds "source" and "line" to the frame, if the line is at hand and can make such an event. With
 * EVENT_KINDS for the kind, any line will do. */
void listings_locate(listings *self, const char *at, event_kind kind, cJSON *frame);
void listings_free(listings *self);

#endif
