/* The ways to states: following them back, and keeping those that later cells need. */
#include <string.h>

#include "explore/bfs/partition.h"

signature signature_of(const search_context *context, const pool_id *parts) {
    signature found = {0};
    for (unsigned thread = 0; thread < context->threads; thread++)
        found.of[thread] = packed_status(context, parts[PART_THREADS + thread]);
    return found;
}

static void follow_back(const partition_searcher *self, back_pointer last, candidate *found) {
    const trail *in = self->current->ways;
    const back_pointer *prints = self->prints.items;
    for (;; last = prints[last.parent]) {
        if (!last.feed) {
            ARRAY_PUSH(&found->moves, (state_move_label){last.thread, 0});
            continue;
        }
        const feed *from = &in->feeds.items[last.feed - 1];
        if (from->invoke.invokes)
            ARRAY_PUSH(&found->moves, from->invoke);
        if (!(in = from->behind))
            break;
        prints = in->prints.items;
    }
    found->start = last.parent;
    for (size_t low = 0, high = found->moves.count; low + 1 < high; low++) {
        state_move_label swapped = found->moves.items[--high];
        found->moves.items[high] = found->moves.items[low];
        found->moves.items[low] = swapped;
    }
}

candidate *note_candidate_at(partition_searcher *self, unsigned kind, back_pointer last) {
    partition *current = self->current;
    if (!(self->orders->sought & PROPERTY_BIT(kind)) ||
        (current->candidates && current->candidates[kind].found))
        return NULL;
    if (!current->candidates)
        current->candidates = allocate(CANDIDATE_KINDS, sizeof(candidate));
    current->candidates[kind].found = true;
    follow_back(self, last, &current->candidates[kind]);
    return &current->candidates[kind];
}

candidate *note_candidate(partition_searcher *self, unsigned kind, uint32_t state) {
    return note_candidate_at(self, kind, self->prints.items[state]);
}

static bool can_invoke(const signature *self) {
    for (unsigned thread = 0; thread < MAX_SEARCH_THREADS; thread++)
        if (plan_in(self->of[thread]) && !running_in(self->of[thread]))
            return true;
    return false;
}

/* Gives each state that is handed on, or on the way to one, its place in the trail, from 1. */
static void lay_trail(partition_searcher *self, bool all, number_list *places) {
    ARRAY_RESIZE(places, self->prints.count);
    ARRAY_EACH(leaver, &self->leavers)
        places->items[*leaver] = 1;
    size_t count = 0;
    for (size_t state = self->prints.count; state-- > 0;) {
        count += places->items[state] |= all;
        if (places->items[state] && !self->prints.items[state].feed)
            places->items[self->prints.items[state].parent] = 1;
    }
    trail *ways = self->current->ways;
    ways->prints.items = reallocate(NULL, count + 1, sizeof(back_pointer));
    self->orders->limits->bytes += (int64_t)(count * sizeof(back_pointer));
    for (size_t state = 0; state < self->prints.count; state++) {
        back_pointer way = self->prints.items[state];
        if (!places->items[state])
            continue;
        if (!way.feed)
            way.parent = places->items[way.parent] - 1;
        ways->prints.items[ways->prints.count++] = way;
        places->items[state] = (uint32_t)ways->prints.count;
    }
}

static bag *bag_for(partition *self, const signature *of) {
    ARRAY_EACH(known, &self->output)
        if (memcmp(&(*known)->of, of, sizeof *of) == 0)
            return *known;
    bag *fresh = allocate(1, sizeof *fresh);
    fresh->of = *of;
    fresh->behind = self->ways;
    ARRAY_PUSH(&self->output, fresh);
    return fresh;
}

void bag_put(bag *into, const state_table *states, uint32_t state, uint32_t place) {
    ARRAY_RESERVE(&into->items, into->items.count + states->width + 1);
    pool_id *end = into->items.items + into->items.count;
    memcpy(end, state_at(states, state), states->width * sizeof *end);
    end[states->width] = place;
    into->items.count += states->width + 1;
    into->count++;
}

void hand_on(partition_searcher *self) {
    partition *current = self->current;
    bag *own = can_invoke(&current->of) ? bag_for(current, &current->of) : NULL;
    number_list places = {0};
    lay_trail(self, own, &places);
    for (uint32_t state = 0, leaver = 0; state < self->states.count; state++) {
        bag *into = own;
        if (leaver < self->leavers.count && self->leavers.items[leaver] == state) {
            signature after = signature_of(self->orders->context, state_at(&self->states, state));
            into = bag_for(current, &after);
            leaver++;
        }
        if (into)
            bag_put(into, &self->states, state, places.items[state] - 1);
    }
    ARRAY_EACH(filled, &current->output) {
        size_t count = (*filled)->items.capacity = (*filled)->items.count + 1;
        (*filled)->items.items = reallocate((*filled)->items.items, count, sizeof(pool_id));
        self->orders->limits->bytes += (int64_t)(count * sizeof(pool_id));
    }
    ARRAY_FREE(&places);
}
