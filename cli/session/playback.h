/* A trace with no code behind it, and a position in it that moves a step at a time. */
#ifndef CLI_SESSION_PLAYBACK_H
#define CLI_SESSION_PLAYBACK_H

#include "traces/event.h"

typedef struct {
    trace_header header;
    event_list all;
    event_list shown;     /* up to the present place: a prefix of `all`, which owns them */
    ARRAY(size_t) bounds; /* the end of the set-up, then of each step */
    size_t steps_done;
} playback;

/* Takes both, and starts at the end. */
playback *playback_new(trace_header header, event_list events);
void playback_free(playback *self);

size_t playback_step_count(const playback *self);
/* To the place after so many steps, or to the end. */
void playback_seek(playback *self, size_t steps);

/* These pass over other threads' steps on the way. Where the record has no more such steps, they
 * stay at the last one and give false. */
bool playback_step_thread(playback *self, uint32_t thread, uint64_t steps);
bool playback_until(playback *self, uint32_t thread, event_kind kind);

#endif
