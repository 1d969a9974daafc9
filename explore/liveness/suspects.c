#include "explore/liveness/suspects.h"

#include "explore/liveness/cycles.h"

void find_suspects(partition_searcher *self, bool whole) {
    const search_context *context = self->pass->context;
    partition *current = self->current;
    for (unsigned thread = 0; thread < context->threads; thread++) {
        if (!(self->waiting >> thread & 1))
            continue;
        operation op = context->menu.items[running_in(current->key.statuses[thread]) - 1];
        current->suspects |= PROPERTY_BIT(OBSTRUCTION_FREEDOM) | PROPERTY_BIT(LOCK_FREEDOM) |
                             wait_freedoms_of(context, op);
    }
    if (whole && self->may_cycle && !current->needs_single_moves)
        current->needs_single_moves = has_cycle(&self->moves.edges, &self->edge_ends);
}
