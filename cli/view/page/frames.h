/* A run as frames for the page's player: a frame is an event and the picture just after it.
 *
 * A short run gets a frame for every event. A long one gets them only around each witness, so
 * the page does not grow with the trace. Events arrive as a stream, and are held back until it
 * is known which of the two this run is. A node looks the same in most frames, so each distinct
 * state of it is stored once, in "parts", and frames refer to it by its place there.
 *
 * An access that waits or faults makes no event, and yet it is what the witness blames. It gets a
 * frame after the last event, with "pending". So does the next step of an endless run. */
#ifndef CLI_VIEW_PAGE_FRAMES_H
#define CLI_VIEW_PAGE_FRAMES_H

#include "cli/view/page/listings.h"
#include "cli/view/page/page.h"

typedef struct frame_builder frame_builder;

frame_builder *frames_new(listings *sources);
/* Before any event; the witness is borrowed. With none, a builder keeps the opening of the run. */
void frames_keep_around(frame_builder *self, property_id broken, const witness *shown);
trace_consumer frames_consumer(frame_builder *self);
void frames_note_older(void *builder, const event_list *values);
/* Frees the builder, and gives {"layout", "model", "parts", "frames"}; NULL if it has no frame. */
cJSON *frames_finish(frame_builder *self, const coming_steps *coming);

/* The same object, with no structure to draw, from the events that a witness kept. */
cJSON *frames_of_excerpt(const witness *shown, listings *sources);

#endif
