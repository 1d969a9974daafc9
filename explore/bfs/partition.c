#include "explore/bfs/partition.h"

#include <assert.h>
#include <string.h>

#include "explore/bfs/contents.h"
#include "report/properties.h"

enum {
    QUEUED_INPUTS = 8,
    STATES_PER_CHECK = 32 * QUEUED_INPUTS,
    STEPS_PER_CHECK = 20000,
    STATES_AFTER_CUTOFF = 10000,
    /* No operation on a small structure takes so many moves, even with its retries. */
    DEPTH_PER_THREAD = 250,
    DEPTH_PER_KEY = 20,
};

static void follow_back(const partition_searcher *self, back_pointer last, candidate *found) {
    const partition_paths *in = self->current->paths;
    const back_pointer *parents = self->parents.items;
    for (;; last = parents[last.parent]) {
        if (!last.input) {
            ARRAY_PUSH(&found->moves, (state_move_label){last.thread, 0});
            ARRAY_PUSH(&found->watched, in->watched);
            continue;
        }
        const partition_input *from = &in->inputs.items[last.input - 1];
        if (from->invoke.invokes) {
            ARRAY_PUSH(&found->moves, from->invoke);
            ARRAY_PUSH(&found->watched, in->watched);
        }
        if (!(in = from->source))
            break;
        parents = in->parents.items;
    }
    found->start = last.parent;
    for (size_t low = 0, high = found->moves.count; low + 1 < high; low++) {
        state_move_label swapped = found->moves.items[--high];
        found->moves.items[high] = found->moves.items[low];
        found->moves.items[low] = swapped;
    }
}

bool wants_candidate(const partition_searcher *self, unsigned kind) {
    const candidate *known = self->current->candidates;
    return self->pass->sought & PROPERTY_BIT(kind) && !(known && known[kind].found);
}

/* For a state that need not be in the table, as when the last move faults. */
static candidate *note_candidate_at(partition_searcher *self, unsigned kind, back_pointer last) {
    partition *current = self->current;
    if (!wants_candidate(self, kind))
        return NULL;
    if (!current->candidates)
        current->candidates = allocate(CANDIDATE_KINDS, sizeof(candidate));
    current->candidates[kind].found = true;
    follow_back(self, last, &current->candidates[kind]);
    return &current->candidates[kind];
}

candidate *note_candidate(partition_searcher *self, unsigned kind, uint32_t state) {
    return note_candidate_at(self, kind, self->parents.items[state]);
}

static bool spend(partition_searcher *self) {
    budget *limits = self->pass->limits;
    size_t bytes = states_bytes(&self->states) + self->parents.capacity * sizeof(back_pointer) +
                   (self->moves.edges.capacity + 2 * self->parents.capacity) * sizeof(uint32_t);
    limits->bytes += (int64_t)bytes - (int64_t)self->bytes;
    limits->steps += self->steps;
    limits->states += self->unreported;
    self->bytes = bytes;
    self->steps = self->unreported = 0;
    return budget_check(limits, self->pass->context);
}

/* A set's operation may not wait for one that has yet to begin; another object's may. */
static bool runs_alone(const partition_searcher *self, unsigned thread) {
    const thread_status *statuses = self->current->key.statuses;
    bool is_set = self->pass->context->start.algorithm->set_operations;
    for (unsigned other = 0; other < MAX_SEARCH_THREADS; other++)
        if (other != thread && (is_set ? running_in(statuses[other]) : statuses[other]))
            return false;
    return running_in(statuses[thread]);
}

static void cut_off_at(partition_searcher *self, back_pointer from, const char *cutoff) {
    if (self->pass->context->takes_strides) {
        self->current->needs_single_moves = true;
        return;
    }
    if (!self->current->cutoff)
        self->current->cutoff = cutoff ? cutoff : "";
    for (unsigned thread = 0; !from.input && thread < self->pass->context->threads; thread++)
        if (runs_alone(self, thread))
            candidate_end_with(note_candidate(self, RUNAWAY, from.parent), THEN_ALONE, thread);
}

static uint32_t add_state(partition_searcher *self, const pool_id *parts, uint32_t hash,
                          back_pointer from, bool leaves) {
    uint32_t number = states_add_expected(&self->states, parts, hash);
    if (number == self->parents.count) {
        ARRAY_PUSH(&self->parents, from);
        if (leaves)
            ARRAY_PUSH(&self->exits, number);
    }
    return number;
}

/* Adds the state that a move has made, notes what the move violated, and gives its edge. */
static uint32_t add_successor(partition_searcher *self, const queued_successor *queued) {
    back_pointer from = queued->from;
    move_result result = queued->next.result;
    const move_effects *effects = &queued->next.effects;
    self->steps += effects->steps;
    if (result == MOVE_UNWANTED)
        return EDGE_LEAVES;
    if (effects->violated & self->pass->sought)
        PROPERTY_EACH(id, effects->violated)
            note_candidate_at(self, id, from);
    if (result == MOVE_BLOCKED)
        return EDGE_BLOCKED;
    if (result == MOVE_FAULTED)
        note_candidate_at(self, MEMORY_SAFETY, from);
    if (result == MOVE_ABANDONED)
        cut_off_at(self, from, state_cutoff(self->now));
    if (!gives_a_state(result))
        return EDGE_LEAVES;
    if (effects->leaked)
        candidate_end_with(note_candidate_at(self, MEMORY_SAFETY, from), THEN_CONTENTS, 0);
    uint32_t number =
        add_state(self, queued->next.state.parts, queued->hash, from, result == MOVE_RETURNED);
    return result == MOVE_RETURNED ? EDGE_LEAVES : number | (effects->changed ? EDGE_CHANGES : 0);
}

static void expect(const partition_searcher *self, queued_successor *queued, back_pointer from) {
    queued->from = from;
    if (gives_a_state(queued->next.result))
        queued->hash = states_expect(&self->states, queued->next.state.parts);
}

static uint32_t add_move(partition_searcher *self, move_result result, back_pointer from) {
    queued_successor queued;
    state_pack_successor(self->now, result, &queued.next);
    expect(self, &queued, from);
    return add_successor(self, &queued);
}

/* Room after the queue's last, for the caller to fill and count. */
static queued_successor *queue_end(partition_searcher *self) {
    return ARRAY_RESERVE(&self->queue, self->queue.count + 1) + self->queue.count;
}

static bool has_notes(const search_context *context, const pool_id *parts) {
    pool_id any = parts[PART_NOTES];
    for (unsigned part = PART_THREADS + context->threads; part < state_width(context); part++)
        any |= parts[part];
    return any;
}

/* The thread before it is in the same local state, so their invokes make the same states. */
static bool is_symmetric(const search_context *context, const pool_id *parts, unsigned thread) {
    return thread > 0 && parts[PART_THREADS + thread] == parts[PART_THREADS + thread - 1] &&
           context->sorts_symmetric && !has_notes(context, parts);
}

static void invoke(partition_searcher *self, const pool_id *parts, state_move_label next,
                   back_pointer from) {
    const search_context *context = self->pass->context;
    if (thread_with_turn(context, parts) != MAX_SEARCH_THREADS)
        return;
    if (!context->takes_strides) {
        state_load(self->now, parts);
        add_move(self, make_move(self->now, next), from);
        return;
    }
    queued_successor *chosen = queue_end(self);
    stride_invoke(self->now, parts, next.thread, next.invokes - 1U, &chosen->next);
    expect(self, chosen, from);
    self->queue.count++;
}

static void add_queued_invokes(partition_searcher *self, const partition_input *input) {
    const search_context *context = self->pass->context;
    ARRAY_EACH(chosen, &self->queue) {
        uint32_t state = edge_target(add_successor(self, chosen));
        /* Strides depend on what is watched, so the source's must have been made alike. */
        if (state >= EDGE_NONE || chosen->next.effects.steps ||
            input->source->watched != context->watched)
            continue;
        if (state >= self->joined.count)
            ARRAY_RESIZE(&self->joined, state + QUEUED_INPUTS);
        for (unsigned place = 0; place < context->threads; place++)
            self->joined.items[state] |=
                (unsigned)(chosen->next.order.from[place] == input->invoke.thread) << place;
    }
    self->queue.count = 0;
}

static bool take_input(partition_searcher *self, const partition_input *input, uint32_t number) {
    size_t width = self->states.width;
    const state_batch *source = input->batch;
    for (size_t i = input->first, taken = 1; i < source->count; i += input->skips + 1, taken++) {
        const pool_id *parts = source->items.items + i * (width + 1);
        back_pointer from = {.parent = parts[width], .input = number};
        if (!input->invoke.invokes) {
            if (i + QUEUED_INPUTS < source->count)
                states_expect(&self->states, parts + QUEUED_INPUTS * (width + 1));
            add_state(self, parts, states_expect(&self->states, parts), from, false);
        } else if (!is_symmetric(self->pass->context, parts, input->invoke.thread)) {
            invoke(self, parts, input->invoke, from);
        }
        if (taken % QUEUED_INPUTS == 0)
            add_queued_invokes(self, input);
        if (taken % STATES_PER_CHECK == 0 && !spend(self))
            return false;
    }
    add_queued_invokes(self, input);
    return true;
}

static bool can_invoke(const partition_key *self) {
    for (unsigned thread = 0; thread < MAX_SEARCH_THREADS; thread++)
        if (plan_in(self->statuses[thread]) && !running_in(self->statuses[thread]))
            return true;
    return false;
}

static bool is_idle(const partition_key *self) {
    for (unsigned thread = 0; thread < MAX_SEARCH_THREADS; thread++)
        if (running_in(self->statuses[thread]))
            return false;
    return true;
}

static void expand_by_strides(partition_searcher *self, uint32_t state) {
    if (!self->strides)
        self->strides = strider_new(self->now);
    strides_begin(self->strides, state_at(&self->states, state),
                  state < self->joined.count ? self->joined.items[state] : 0);
    uint64_t steps = self->steps;
    for (unsigned number; strides_next(self->strides, &queue_end(self)->next, &number);)
        expect(self, &self->queue.items[self->queue.count++], (back_pointer){state, 0, number});
    ARRAY_EACH(queued, &self->queue) {
        uint32_t target = edge_target(add_successor(self, queued));
        if (target < EDGE_NONE && self->pass->judge_graph)
            ARRAY_PUSH(&self->moves.edges, target);
        self->may_cycle |= target <= state;
    }
    self->queue.count = 0;
    self->steps = steps + strides_steps(self->strides);
    self->waiting |= strides_waiting(self->strides);
    if (!strides_stall(self->strides) || !self->pass->judge_graph)
        return;
    if (!can_invoke(&self->current->key))
        self->current->needs_single_moves = true;
    else if (self->pass->subsumers)
        self->current->may_deadlock = true;
}

/* Gives the state its edges, all of which leave, until it is expanded. */
static uint32_t *add_edges(partition_searcher *self) {
    number_list *edges = &self->moves.edges;
    ARRAY_RESERVE(edges, edges->count + self->moves.width);
    uint32_t *first = edges->items + edges->count;
    for (unsigned thread = 0; thread < self->moves.width; thread++)
        edges->items[edges->count++] = EDGE_LEAVES;
    return first;
}

/* Only a thread's prompt move gets an edge, so every cycle is a run in which memory is fair. */
static uint32_t expand_thread(partition_searcher *self, uint32_t state, unsigned thread) {
    state_load(self->now, state_at(&self->states, state));
    unsigned moves = state_moves_of(self->now, thread);
    uint32_t edge = add_move(self, state_move(self->now, thread), (back_pointer){state, 0, thread});
    for (unsigned move = 1; move < moves; move++) {
        unsigned label = label_of_move(thread, move);
        state_load(self->now, state_at(&self->states, state));
        add_move(self, state_move(self->now, label), (back_pointer){state, 0, label});
    }
    return edge;
}

static void expand_by_moves(partition_searcher *self, uint32_t state, uint32_t *edges) {
    const thread_status *statuses = self->current->key.statuses;
    unsigned only = thread_with_turn(self->pass->context, state_at(&self->states, state));
    bool stuck = true;
    for (unsigned thread = 0; thread < self->moves.width; thread++) {
        uint32_t edge = plan_in(statuses[thread]) ? EDGE_LEAVES : EDGE_NONE;
        if (running_in(statuses[thread]))
            edge = only == thread || only == MAX_SEARCH_THREADS ? expand_thread(self, state, thread)
                                                                : EDGE_LEAVES;
        stuck &= edge == EDGE_BLOCKED || edge == EDGE_NONE;
        self->may_cycle |= edge_target(edge) <= state;
        edges[thread] = edge;
    }
    if (stuck)
        note_candidate(self, DEADLOCK_FREEDOM, state);
}

/* A state that is `skipped` gets its place in the graph, and nothing else. */
static void expand(partition_searcher *self, uint32_t state, bool skipped) {
    bool takes_strides = self->pass->context->takes_strides;
    uint32_t *edges = takes_strides ? NULL : add_edges(self);
    if (!skipped && is_idle(&self->current->key))
        judge_contents(self, state);
    else if (!skipped && takes_strides)
        expand_by_strides(self, state);
    else if (!skipped)
        expand_by_moves(self, state, edges);
    if (takes_strides && self->pass->judge_graph)
        ARRAY_PUSH(&self->moves.ends, (uint32_t)self->moves.edges.count);
}

static size_t max_depth(const search_context *context) {
    return context->threads * (DEPTH_PER_THREAD + DEPTH_PER_KEY * context->all_keys.count);
}

static bool has_sampled_enough(const partition_searcher *self) {
    return (self->pass->endless || self->current->cutoff) &&
           self->current->states >= STATES_AFTER_CUTOFF;
}

static bool leave_if_subsumed(partition_searcher *self, uint32_t state) {
    const bfs_pass *pass = self->pass;
    if (pass->subsumers && state + 1 < self->states.count)
        subsumers_expect(pass->subsumers, state_at(&self->states, state + 1));
    if (!pass->subsumers || !is_subsumed(pass->subsumers, self->now, state_at(&self->states, state),
                                         pass->wants_subsumers ? &self->current->searched : NULL))
        return false;
    ARRAY_PUSH(&self->subsumed, state);
    return true;
}

static bool expand_all(partition_searcher *self) {
    size_t depth = 0;
    size_t next_exit = 0;
    for (uint32_t state = 0, depth_end = self->states.count; state < self->states.count; state++) {
        if (state == depth_end) {
            depth_end = self->states.count;
            if (++depth == max_depth(self->pass->context))
                cut_off_at(self, (back_pointer){.parent = state},
                           "operations go on and on without coming back to a state that they were "
                           "in, as when a retry loop counts its rounds or allocates in each");
        }
        bool leaves = next_exit < self->exits.count && self->exits.items[next_exit] == state;
        next_exit += leaves;
        bool skipped = leaves || depth >= max_depth(self->pass->context) ||
                       has_sampled_enough(self) || leave_if_subsumed(self, state);
        expand(self, state, skipped);
        if (self->current->needs_single_moves)
            return false;
        if (skipped)
            continue;
        self->current->states++;
        if ((++self->unreported == STATES_PER_CHECK || self->steps > STEPS_PER_CHECK) &&
            !spend(self))
            return false;
        if (self->states.count > EDGE_NONE / 2 ||
            (self->moves.ends.count && self->moves.edges.count > EDGE_NONE))
            self->pass->limits->ending = SEARCH_OUT_OF_MEMORY;
    }
    return true;
}

partition_key partition_key_of(const search_context *context, const pool_id *parts) {
    partition_key found = {0};
    for (unsigned thread = 0; thread < context->threads; thread++)
        found.statuses[thread] = packed_status(context, parts[PART_THREADS + thread]);
    return found;
}

/* Keeps the back pointer of each state that is output or leads to one, and gives its place among
 * those, from 1. */
static void keep_paths(partition_searcher *self, bool all, number_list *places) {
    ARRAY_RESIZE(places, self->parents.count);
    for (size_t state = 0; all && state < self->parents.count; state++)
        places->items[state] = 1;
    ARRAY_EACH(left_out, &self->subsumed)
        places->items[*left_out] = 0;
    ARRAY_EACH(exit_state, &self->exits)
        places->items[*exit_state] = 1;
    size_t count = 0;
    for (size_t state = self->parents.count; state-- > 0;) {
        count += places->items[state];
        if (places->items[state] && !self->parents.items[state].input)
            places->items[self->parents.items[state].parent] = 1;
    }
    partition_paths *paths = self->current->paths;
    paths->parents.items = reallocate(NULL, count + 1, sizeof(back_pointer));
    self->pass->limits->bytes += (int64_t)(count * sizeof(back_pointer));
    for (size_t state = 0; state < self->parents.count; state++) {
        back_pointer from = self->parents.items[state];
        if (!places->items[state])
            continue;
        assert(from.input || (from.parent < state && places->items[from.parent]));
        if (!from.input)
            from.parent = places->items[from.parent] - 1;
        paths->parents.items[paths->parents.count++] = from;
        places->items[state] = (uint32_t)paths->parents.count;
    }
}

static state_batch *output_for(partition *self, const partition_key *key) {
    ARRAY_EACH(known, &self->output)
        if (memcmp(&(*known)->key, key, sizeof *key) == 0)
            return *known;
    state_batch *fresh = allocate(1, sizeof *fresh);
    fresh->key = *key;
    fresh->source = self->paths;
    ARRAY_PUSH(&self->output, fresh);
    return fresh;
}

void batch_add(state_batch *into, const state_table *states, uint32_t state, uint32_t place) {
    ARRAY_RESERVE(&into->items, into->items.count + states->width + 1);
    pool_id *end = into->items.items + into->items.count;
    memcpy(end, state_at(states, state), states->width * sizeof *end);
    end[states->width] = place;
    into->items.count += states->width + 1;
    into->count++;
}

void write_output(partition_searcher *self) {
    partition *current = self->current;
    state_batch *own = can_invoke(&current->key) ? output_for(current, &current->key) : NULL;
    number_list places = {0};
    keep_paths(self, own, &places);
    for (uint32_t state = 0, exit_state = 0; state < self->states.count; state++) {
        state_batch *into = own;
        if (exit_state < self->exits.count && self->exits.items[exit_state] == state) {
            partition_key after =
                partition_key_of(self->pass->context, state_at(&self->states, state));
            into = output_for(current, &after);
            exit_state++;
        }
        if (into && places.items[state])
            batch_add(into, &self->states, state, places.items[state] - 1);
    }
    ARRAY_EACH(filled, &current->output) {
        size_t count = (*filled)->items.capacity = (*filled)->items.count + 1;
        (*filled)->items.items = reallocate((*filled)->items.items, count, sizeof(pool_id));
        self->pass->limits->bytes += (int64_t)(count * sizeof(pool_id));
    }
    ARRAY_FREE(&places);
}

void batch_release(state_batch *self, budget *limits) {
    assert(self->users > 0);
    if (--self->users)
        return;
    limits->bytes -= (int64_t)(self->items.capacity * sizeof(pool_id));
    ARRAY_FREE(&self->items);
    free(self);
}

static size_t largest_input(const partition *self) {
    size_t most = 0;
    ARRAY_EACH(from, &self->paths->inputs)
        if (from->batch->count > most)
            most = from->batch->count;
    return most;
}

void partition_search(partition_searcher *self, partition *next) {
    unsigned width = state_width(self->pass->context);
    bool goes_on = spend(self);
    self->current = next;
    next->paths->watched = self->pass->context->watched;
    states_clear(&self->states, width, goes_on ? 2 * largest_input(next) : 0);
    self->parents.count = self->exits.count = self->subsumed.count = self->moves.edges.count = 0;
    self->moves.width = self->pass->context->takes_strides ? 0 : self->pass->context->threads;
    self->moves.ends.count = self->joined.count = self->waiting = 0;
    self->may_cycle = false;
    ARRAY_EACH(from, &next->paths->inputs) {
        goes_on =
            goes_on && take_input(self, from, (uint32_t)(from - next->paths->inputs.items) + 1);
        batch_release(from->batch, self->pass->limits);
        from->batch = NULL;
    }
    goes_on = goes_on && expand_all(self);
    if (self->pass->judge_graph)
        self->pass->judge_graph(self, goes_on);
    if (goes_on)
        write_output(self);
    state_rest(self->now);
    spend(self);
}

void partition_searcher_free(partition_searcher *self) {
    self->pass->limits->bytes -= (int64_t)self->bytes;
    strider_free(self->strides);
    ARRAY_FREE(&self->joined);
    ARRAY_FREE(&self->queue);
    state_free(self->now);
    states_free(&self->states);
    ARRAY_FREE(&self->parents);
    ARRAY_FREE(&self->exits);
    ARRAY_FREE(&self->subsumed);
    graph_free(&self->moves);
}
