/* A run as frames for the player: all of a short one, and of a long one the stretches that matter.
 * It takes events as a stream, and its size does not grow with a long trace. */
#ifndef CLI_VIEW_PAGE_FRAMES_H
#define CLI_VIEW_PAGE_FRAMES_H

#include "cli/view/page/listings.h"
#include "report/report.h"
#include "traces/reader.h"

typedef struct frame_builder frame_builder;

frame_builder *frames_new(listings *sources);
/* Before any event. With no witness, a film keeps the opening of the run. */
void frames_keep_around(frame_builder *self, const witness *shown);
trace_consumer frames_consumer(frame_builder *self);
/* Frees the film, and gives {"structure", "events", "parts", "frames"}; NULL if it has no frame. */
cJSON *frames_finish(frame_builder *self);

/* The same object, with no structure to draw, from the events that a witness kept. */
cJSON *frames_of_excerpt(const witness *shown, listings *sources);

#endif
