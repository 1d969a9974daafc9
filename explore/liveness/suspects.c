#include "explore/liveness/suspects.h"

#include "explore/liveness/cycles.h"

/* Strides sort the threads, so each is named by its place in the component's first state. */
typedef union {
    uint64_t word;
    uint8_t at[MAX_SEARCH_THREADS];
} thread_names;

typedef struct {
    partition_searcher *searcher;
    map names; /* of each state that has been reached */
    number_list reached;
    unsigned
        involved; /* a bit for each name that takes part or waits, or may be taken for another */
} component_walk;

static void suspect(partition_searcher *self, unsigned threads) {
    const search_context *context = self->pass->context;
    partition *current = self->current;
    for (unsigned thread = 0; thread < context->threads; thread++) {
        unsigned running = running_in(current->key.statuses[thread]);
        if (running && threads >> thread & 1)
            current->suspects |= PROPERTY_BIT(OBSTRUCTION_FREEDOM) | PROPERTY_BIT(LOCK_FREEDOM) |
                                 wait_freedoms_of(context, context->menu.items[running - 1]);
    }
}

static void reach(component_walk *self, uint32_t state, thread_names names) {
    const map_entry *known = map_find(&self->names, state);
    if (!known) {
        map_put(&self->names, state)->number = names.word;
        ARRAY_PUSH(&self->reached, state);
        return;
    }
    thread_names earlier = {known->number};
    for (unsigned place = 0; place < MAX_SEARCH_THREADS; place++)
        if (earlier.at[place] != names.at[place])
            self->involved |= 1U << earlier.at[place] | 1U << names.at[place];
}

/* The graph has only where they lead, so they are made again. */
static void follow_strides(component_walk *self, uint32_t state) {
    partition_searcher *searcher = self->searcher;
    const state_table *states = &searcher->states;
    const uint32_t *groups = searcher->moves.group.items;
    unsigned threads = searcher->pass->context->threads;
    thread_names names = {map_find(&self->names, state)->number};
    strides_begin(searcher->strides, state_at(states, state), 0);
    successor next;
    for (unsigned number; strides_next(searcher->strides, &next, &number);) {
        uint32_t target =
            next.result == MOVE_MADE ? states_find(states, next.state.parts) : states->count;
        if (target == states->count || groups[target] != groups[state])
            continue;
        size_t count = 0;
        const stride_turn *turns = stride_turns(searcher->strides, &count);
        for (size_t i = 0; i < count; i++)
            self->involved |= 1U << names.at[turns[i].thread];
        thread_names after = {0};
        for (unsigned place = 0; place < threads; place++)
            after.at[place] = names.at[next.order.from[place]];
        reach(self, target, after);
    }
    for (unsigned place = 0; place < threads; place++)
        self->involved |= (strides_waiting(searcher->strides) >> place & 1) << names.at[place];
}

static void judge_component(void *context, const number_list *members) {
    partition_searcher *self = context;
    if (self->current->needs_single_moves)
        return;
    component_walk walk = {.searcher = self};
    thread_names first = {0};
    unsigned running = 0;
    for (unsigned place = 0; place < self->pass->context->threads; place++) {
        first.at[place] = (uint8_t)place;
        running |= (unsigned)(running_in(self->current->key.statuses[place]) > 0) << place;
    }
    reach(&walk, members->items[0], first);
    for (size_t i = 0; i < walk.reached.count; i++)
        follow_strides(&walk, walk.reached.items[i]);
    suspect(self, walk.involved);
    self->current->needs_single_moves = !(running & ~walk.involved);
    map_free(&walk.names);
    ARRAY_FREE(&walk.reached);
}

void find_suspects(partition_searcher *self, bool whole) {
    suspect(self, self->waiting);
    if (!whole || !self->may_cycle || self->current->needs_single_moves || !has_cycle(&self->moves))
        return;
    uint64_t counted = state_cases(self->now)[LINEARIZABILITY];
    graph_components(&self->moves, NULL, judge_component, self);
    state_cases(self->now)[LINEARIZABILITY] = counted;
}
