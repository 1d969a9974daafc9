#include "explore/liveness/cycles.h"

#include "explore/witness/confirm.h"
#include "report/properties.h"

#define NONBLOCKING (PROPERTY_BIT(OBSTRUCTION_FREEDOM) | PROPERTY_BIT(LOCK_FREEDOM))

/* A strongly connected component. The masks have a bit for each thread. */
typedef struct {
    uint32_t first;
    unsigned stepping, enabled, unfinished;
    bool changes, has_exit;
} component_summary;

property_set wait_freedoms_of(const search_context *context, operation op) {
    const cset_operation *three = context->start.algorithm->set_operations;
    property_set freedoms = PROPERTY_BIT(WAIT_FREEDOM);
    for (op_kind kind = 0; three && kind < OP_OTHER; kind++)
        freedoms |= op.code == &three[kind] ? PROPERTY_BIT(wait_freedom_of(kind)) : 0;
    return freedoms;
}

static property_set wait_freedoms(const partition_searcher *self, unsigned thread) {
    const search_context *context = self->pass->context;
    return wait_freedoms_of(
        context, context->menu.items[running_in(self->current->key.statuses[thread]) - 1]);
}

static void judge_waits(partition_searcher *self) {
    const graph *moves = &self->moves;
    for (uint32_t state = 0; state < moves->edges.count / moves->width; state++)
        for (unsigned thread = 0; thread < moves->width; thread++) {
            if (edge_at(moves, state, thread) != EDGE_BLOCKED)
                continue;
            property_set broken = self->pass->sought & (NONBLOCKING | wait_freedoms(self, thread));
            PROPERTY_EACH(id, broken)
                candidate_end_with(note_candidate(self, id, state), THEN_NOTHING, thread);
        }
}

static component_summary describe(const graph *moves, const number_list *members) {
    component_summary found = {.first = UINT32_MAX};
    ARRAY_EACH(state, members) {
        found.first = *state < found.first ? *state : found.first;
        for (unsigned thread = 0; thread < moves->width; thread++) {
            uint32_t edge = edge_at(moves, *state, thread);
            bool stays = edge_stays(moves, *state, thread);
            bool enabled = edge != EDGE_NONE && edge != EDGE_BLOCKED;
            found.stepping |= (unsigned)stays << thread;
            found.enabled |= (unsigned)enabled << thread;
            found.unfinished |= (unsigned)(edge != EDGE_NONE) << thread;
            found.changes |= stays && edge & EDGE_CHANGES;
            found.has_exit |= enabled && !stays;
        }
    }
    return found;
}

static void note_cycle(partition_searcher *self, property_id id, uint32_t state, unsigned threads) {
    candidate *found = note_candidate(self, id, state);
    if (!found)
        return;
    number_list slots = {0};
    graph_cycle(&self->moves, state, threads, &slots);
    ARRAY_EACH(thread, &slots)
        ARRAY_PUSH(&found->cycle, (state_move_label){(uint16_t)*thread, 0});
    found->thread = (unsigned)__builtin_ctz(threads);
    ARRAY_FREE(&slots);
}

static uint32_t after(const graph *moves, uint32_t state, unsigned thread) {
    return edge_target(edge_at(moves, state, thread));
}

/* A state from which the thread, left alone, comes back; or EDGE_NONE. */
static uint32_t solo_cycle(const graph *moves, const number_list *members, unsigned thread) {
    map walk_of = {0};
    uint32_t found = EDGE_NONE;
    for (size_t walk = 1; walk <= members->count && found == EDGE_NONE; walk++) {
        uint32_t state = members->items[members->count - walk];
        while (!map_find(&walk_of, state) && edge_stays(moves, state, thread)) {
            map_put(&walk_of, state)->number = walk;
            state = after(moves, state, thread);
        }
        if (map_put(&walk_of, state)->number == walk)
            found = state;
    }
    map_free(&walk_of);
    return found;
}

static void judge_solo(partition_searcher *self, const number_list *members, unsigned thread) {
    uint32_t home = solo_cycle(&self->moves, members, thread);
    candidate *found = home == EDGE_NONE ? NULL : note_candidate(self, OBSTRUCTION_FREEDOM, home);
    if (!found)
        return;
    found->thread = thread;
    uint32_t state = home;
    do
        ARRAY_PUSH(&found->cycle, (state_move_label){(uint16_t)thread, 0});
    while ((state = after(&self->moves, state, thread)) != home);
}

/* As for the machine: waiting that changes nothing, or that no other thread is left to end. */
static bool is_deadlock(const component_summary *self) {
    return !self->has_exit && (!self->changes || __builtin_popcount(self->unfinished) == 1);
}

static void judge_fairness(void *context, const number_list *members) {
    partition_searcher *self = context;
    component_summary found = describe(&self->moves, members);
    unsigned neglected = found.enabled & ~found.stepping;
    if (!neglected) {
        note_cycle(self, LIVELOCK_FREEDOM, found.first, found.stepping);
        return;
    }
    number_list rest = {0};
    ARRAY_EACH(state, members) {
        bool fair = true;
        for (unsigned thread = 0; thread < self->moves.width; thread++)
            fair &=
                !(neglected >> thread & 1) || edge_at(&self->moves, *state, thread) == EDGE_BLOCKED;
        if (fair)
            ARRAY_PUSH(&rest, *state);
    }
    if (rest.count)
        graph_components(&self->moves, &rest, judge_fairness, self);
    ARRAY_FREE(&rest);
}

static void judge_component(void *context, const number_list *members) {
    partition_searcher *self = context;
    component_summary found = describe(&self->moves, members);
    if (is_deadlock(&found))
        note_candidate(self, DEADLOCK_FREEDOM, found.first);
    self->current->has_closed_livelock |= !found.has_exit && !is_deadlock(&found);
    /* Sorting mixes the threads up, so a cycle does not say who steps. */
    if (self->pass->context->sorts_symmetric)
        return;
    note_cycle(self, LOCK_FREEDOM, found.first, found.stepping & -found.stepping);
    for (unsigned thread = 0; thread < self->moves.width; thread++) {
        if (!(found.stepping >> thread & 1))
            continue;
        property_set broken = self->pass->sought & wait_freedoms(self, thread);
        PROPERTY_EACH(id, broken)
            note_cycle(self, id, found.first, 1U << thread);
        if (wants_candidate(self, OBSTRUCTION_FREEDOM))
            judge_solo(self, members, thread);
    }
    if (!is_deadlock(&found) && wants_candidate(self, LIVELOCK_FREEDOM))
        judge_fairness(self, members);
}

void judge_progress(partition_searcher *self, bool whole) {
    if (self->pass->sought & PROGRESS_PROPERTIES)
        judge_waits(self);
    if (whole && self->may_cycle)
        graph_components(&self->moves, NULL, judge_component, self);
}
