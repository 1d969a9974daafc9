/* What a drawing of the structure cannot show under tso or c11: each thread's store buffer, or the
 * older values that it may still read, and the other ways in which its next step can go. */
#ifndef CLI_VIEW_WEAK_MEMORY_H
#define CLI_VIEW_WEAK_MEMORY_H

#include "cli/common/reply.h"
#include "cli/view/picture/scene.h"
#include "engine/sim/machine.h"

/* Adds nothing under sc. `now` has taken the first of the events. Without a machine, only they can
 * tell, and they tell only of buffers. */
void view_weak_memory(reply *out, const scene *now, const event_list *events,
                      const machine *running);

#endif
