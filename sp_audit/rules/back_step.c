/* SP3: a traversal does not come back to a location once it has moved on to another node. */
#include <inttypes.h>

#include "sp_audit/rules.h"

void judge_back_step(auditor *self, const counted_event *step) {
    traversal *walk = &step->by->walk;
    if (step->place.node != walk->node) {
        walk->node_before = walk->node;
        walk->node = step->place.node;
        walk->arrived = self->now;
    }
    uint64_t before = step->visit->accessed;
    step->visit->accessed = self->now;
    if (before > horizon(step) && before < walk->arrived)
        convict(self, (charge){.broken = SP3, .by = step->by, .related = before},
                "steps back: it %s, where it already was at event %" PRIu64
                ", after moving on to node %s. A traversal should only go forward.",
                say_deed(self, step->what), before, say_node(self, walk->node_before));
}
