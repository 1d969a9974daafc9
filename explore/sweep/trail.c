/* The ways to states: following them back, and keeping those that later cells need. */
#include <string.h>

#include "explore/sweep/cell.h"

signature signature_of(const model *rules, const pool_id *parts) {
    signature found = {0};
    for (unsigned thread = 0; thread < rules->threads; thread++)
        found.of[thread] = packed_status(rules, parts[PART_THREADS + thread]);
    return found;
}

static void follow_back(const cell_searcher *self, footprint last, clue *found) {
    const trail *in = self->current->ways;
    const footprint *prints = self->prints.items;
    for (;; last = prints[last.parent]) {
        if (!last.feed) {
            ARRAY_PUSH(&found->moves, (model_move){last.thread, 0});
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
        model_move swapped = found->moves.items[--high];
        found->moves.items[high] = found->moves.items[low];
        found->moves.items[low] = swapped;
    }
}

clue *note_clue_at(cell_searcher *self, unsigned kind, footprint last) {
    cell *current = self->current;
    if (!(self->orders->sought & PROPERTY_BIT(kind)) ||
        (current->clues && current->clues[kind].found))
        return NULL;
    if (!current->clues)
        current->clues = allocate(CLUE_KINDS, sizeof(clue));
    current->clues[kind].found = true;
    follow_back(self, last, &current->clues[kind]);
    return &current->clues[kind];
}

clue *note_clue(cell_searcher *self, unsigned kind, uint32_t state) {
    return note_clue_at(self, kind, self->prints.items[state]);
}

static bool can_invoke(const signature *self) {
    for (unsigned thread = 0; thread < MOST_SEARCH_THREADS; thread++)
        if (plan_in(self->of[thread]) && !running_in(self->of[thread]))
            return true;
    return false;
}

/* Gives each state that is handed on, or on the way to one, its place in the trail, from 1. */
static void lay_trail(cell_searcher *self, bool all, number_list *places) {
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
    ways->prints.items = reallocate(NULL, count + 1, sizeof(footprint));
    self->orders->limits->bytes += (int64_t)(count * sizeof(footprint));
    for (size_t state = 0; state < self->prints.count; state++) {
        footprint way = self->prints.items[state];
        if (!places->items[state])
            continue;
        if (!way.feed)
            way.parent = places->items[way.parent] - 1;
        ways->prints.items[ways->prints.count++] = way;
        places->items[state] = (uint32_t)ways->prints.count;
    }
}

static bag *bag_for(cell *self, const signature *of) {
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

void hand_on(cell_searcher *self) {
    cell *current = self->current;
    bag *own = can_invoke(&current->of) ? bag_for(current, &current->of) : NULL;
    number_list places = {0};
    lay_trail(self, own, &places);
    for (uint32_t state = 0, leaver = 0; state < self->states.count; state++) {
        bag *into = own;
        if (leaver < self->leavers.count && self->leavers.items[leaver] == state) {
            signature after = signature_of(self->orders->rules, state_at(&self->states, state));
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
