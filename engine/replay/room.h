/* How many events can be kept, so that a long run or a large file is refused before an allocation
 * fails and takes the session along.
 *
 * An event is reckoned at twice its own size, which covers its entry in the log, its share of the
 * heap, and what an audit needs later. A list is grown here, ahead of need and by a quarter, and
 * only then is the free memory looked up. So a short run never pays for it. */
#ifndef ENGINE_REPLAY_ROOM_H
#define ENGINE_REPLAY_ROOM_H

#include "traces/event.h"

/* The length that the list can reach in the memory that is free now. */
size_t events_that_fit(const event_list *events);
/* Makes room for a few more, unless they do not fit. */
bool make_room_for_events(event_list *events);
/* Whether so much more can be taken, with enough left to go on. */
bool has_room_for(uint64_t bytes);

#endif
