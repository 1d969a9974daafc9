/* The breadth-first search of one cell. */
#include "explore/bfs/partition.h"

#include "report/properties.h"

enum {
    STATES_PER_CHECK = 256,
    STEPS_PER_CHECK = 20000,
    STATES_OF_ENDLESS_CELL = 10000,
    /* No operation on a small structure takes so many moves, even with its retries. */
    DEPTH_PER_THREAD = 250,
    DEPTH_PER_KEY = 20,
};

static bool spend(partition_searcher *self) {
    budget *limits = self->orders->limits;
    size_t bytes = states_bytes(&self->states) + self->prints.capacity * sizeof(back_pointer) +
                   (self->moves.edges.capacity + 2 * self->prints.capacity) * sizeof(uint32_t);
    limits->bytes += (int64_t)bytes - (int64_t)self->bytes;
    limits->steps += self->steps;
    limits->states += self->unreported;
    self->bytes = bytes;
    self->steps = self->unreported = 0;
    return budget_check(limits, self->orders->context);
}

static void note_ending(candidate *found, candidate_ending ending, unsigned thread) {
    if (found) {
        found->ending = ending;
        found->thread = thread;
    }
}

/* A set's operation may not wait for one that has yet to begin; another object's may. */
static bool runs_alone(const partition_searcher *self, unsigned thread) {
    const thread_status *statuses = self->current->of.of;
    bool is_set = self->orders->context->start.algorithm->set_operations;
    for (unsigned other = 0; other < MAX_SEARCH_THREADS; other++)
        if (other != thread && (is_set ? running_in(statuses[other]) : statuses[other]))
            return false;
    return running_in(statuses[thread]);
}

static void give_up_on(partition_searcher *self, back_pointer way, const char *trouble) {
    if (!self->current->trouble)
        self->current->trouble = trouble ? trouble : "";
    for (unsigned thread = 0; !way.feed && thread < self->orders->context->threads; thread++)
        if (runs_alone(self, thread))
            note_ending(note_candidate(self, RUNAWAY, way.parent), THEN_ALONE, thread);
}

static uint32_t add_state(partition_searcher *self, const pool_id *parts, back_pointer way,
                          bool leaves) {
    uint32_t number = states_add(&self->states, parts);
    if (number == self->prints.count) {
        ARRAY_PUSH(&self->prints, way);
        if (leaves)
            ARRAY_PUSH(&self->leavers, number);
    }
    return number;
}

/* Takes in what a move has made of the world, and gives the edge. */
static uint32_t settle(partition_searcher *self, move_result result, back_pointer way) {
    const move_effects *effects = state_effects(self->now);
    self->steps += effects->steps;
    if (effects->violated & self->orders->sought)
        PROPERTY_EACH(id, effects->violated)
            note_candidate_at(self, id, way);
    if (result == MOVE_BLOCKED)
        return EDGE_BLOCKED;
    if (result == MOVE_FAULTED)
        note_candidate_at(self, MEMORY_SAFETY, way);
    if (result == MOVE_ABANDONED)
        give_up_on(self, way, state_trouble(self->now));
    if (result != MOVE_MADE && result != MOVE_RETURNED)
        return EDGE_LEAVES;
    packed_state after;
    state_pack(self->now, after.parts, NULL);
    if (effects->leaked)
        note_ending(note_candidate_at(self, MEMORY_SAFETY, way), THEN_CONTENTS, 0);
    uint32_t number = add_state(self, after.parts, way, result == MOVE_RETURNED);
    return result == MOVE_RETURNED ? EDGE_LEAVES : number | (effects->changed ? EDGE_CHANGES : 0);
}

static bool has_notes(const search_context *context, const pool_id *parts) {
    pool_id any = parts[PART_NOTES];
    for (unsigned part = PART_THREADS + context->threads; part < state_width(context); part++)
        any |= parts[part];
    return any;
}

/* The thread before it is its equal, and makes the same states. */
static bool is_twin(const search_context *context, const pool_id *parts, unsigned thread) {
    return thread > 0 && parts[PART_THREADS + thread] == parts[PART_THREADS + thread - 1] &&
           context->sorts_symmetric && !has_notes(context, parts);
}

static bool take_feed(partition_searcher *self, const feed *from, uint32_t number) {
    unsigned width = self->states.width;
    const bag *source = from->states;
    for (size_t i = from->first, taken = 1; i < source->count; i += from->skips + 1, taken++) {
        const pool_id *parts = source->items.items + i * (width + 1);
        back_pointer way = {.parent = parts[width], .feed = number};
        if (!from->invoke.invokes) {
            add_state(self, parts, way, false);
        } else if (!is_twin(self->orders->context, parts, from->invoke.thread)) {
            state_load(self->now, parts);
            settle(self, state_invoke(self->now, from->invoke.thread, from->invoke.invokes - 1U),
                   way);
        }
        if (taken % STATES_PER_CHECK == 0 && !spend(self))
            return false;
    }
    return true;
}

static void expand(partition_searcher *self, uint32_t state, uint32_t *edges) {
    const thread_status *statuses = self->current->of.of;
    bool running = false;
    bool stuck = true;
    for (unsigned thread = 0; thread < self->moves.width; thread++) {
        uint32_t edge = plan_in(statuses[thread]) ? EDGE_LEAVES : EDGE_NONE;
        if (running_in(statuses[thread])) {
            running = true;
            state_load(self->now, state_at(&self->states, state));
            edge = settle(self, state_move(self->now, thread), (back_pointer){state, 0, thread});
        }
        if (edge == EDGE_BLOCKED)
            judge_wait(self, state, thread);
        stuck &= edge == EDGE_BLOCKED || edge == EDGE_NONE;
        self->may_cycle |= edge_target(edge) <= state;
        edges[thread] = edge;
    }
    if (!running)
        judge_contents(self, state);
    else if (stuck)
        note_candidate(self, DEADLOCK_FREEDOM, state);
}

static size_t most_depth(const search_context *context) {
    return context->threads * (DEPTH_PER_THREAD + DEPTH_PER_KEY * context->all_keys.count);
}

static bool is_done_with(const partition_searcher *self) {
    return (self->orders->endless || self->current->trouble) &&
           self->current->states >= STATES_OF_ENDLESS_CELL;
}

static bool expand_all(partition_searcher *self) {
    size_t depth = 0;
    size_t next_leaver = 0;
    for (uint32_t state = 0, depth_end = self->states.count; state < self->states.count; state++) {
        if (state == depth_end) {
            depth_end = self->states.count;
            if (++depth == most_depth(self->orders->context))
                give_up_on(self, (back_pointer){.parent = state},
                           "operations go on and on without coming back to a state that they were "
                           "in, as when a retry loop counts its rounds or allocates in each");
        }
        size_t first = self->moves.edges.count;
        ARRAY_RESERVE(&self->moves.edges, first + self->moves.width);
        self->moves.edges.count += self->moves.width;
        bool leaves =
            next_leaver < self->leavers.count && self->leavers.items[next_leaver] == state;
        next_leaver += leaves;
        if (leaves || depth >= most_depth(self->orders->context) || is_done_with(self)) {
            for (unsigned thread = 0; thread < self->moves.width; thread++)
                self->moves.edges.items[first + thread] = EDGE_LEAVES;
            continue;
        }
        expand(self, state, self->moves.edges.items + first);
        self->current->states++;
        if ((++self->unreported == STATES_PER_CHECK || self->steps > STEPS_PER_CHECK) &&
            !spend(self))
            return false;
        if (self->states.count > EDGE_NONE / 2)
            self->orders->limits->ending = SEARCH_OUT_OF_MEMORY;
    }
    return true;
}

void bag_release(bag *self, budget *limits) {
    if (--self->takers)
        return;
    limits->bytes -= (int64_t)(self->items.capacity * sizeof(pool_id));
    ARRAY_FREE(&self->items);
    free(self);
}

static size_t states_fed(const partition *self) {
    size_t most = 0;
    ARRAY_EACH(from, &self->ways->feeds)
        if (from->states->count > most)
            most = from->states->count;
    return most;
}

void partition_search(partition_searcher *self, partition *next) {
    unsigned width = state_width(self->orders->context);
    bool goes_on = spend(self);
    self->current = next;
    states_clear(&self->states, width, goes_on ? 2 * states_fed(next) : 0);
    self->prints.count = self->leavers.count = self->moves.edges.count = 0;
    self->moves.width = self->orders->context->threads;
    self->may_cycle = false;
    ARRAY_EACH(from, &next->ways->feeds) {
        goes_on = goes_on && take_feed(self, from, (uint32_t)(from - next->ways->feeds.items) + 1);
        bag_release(from->states, self->orders->limits);
        from->states = NULL;
    }
    if (goes_on && expand_all(self)) {
        judge_cycles(self);
        hand_on(self);
    }
    state_rest(self->now);
    spend(self);
}

void partition_searcher_free(partition_searcher *self) {
    self->orders->limits->bytes -= (int64_t)self->bytes;
    state_free(self->now);
    states_free(&self->states);
    ARRAY_FREE(&self->prints);
    ARRAY_FREE(&self->leavers);
    graph_free(&self->moves);
}
