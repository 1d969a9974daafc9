#include "spec/order.h"

#include "base/map.h"

enum { MAX_TRIES = 2000000 };

typedef struct {
    const order_puzzle *puzzle;
    bool *placed;
    ARRAY(size_t) order;
    size_t missing, fewest_missing; /* of the items that are not optional */
    uint64_t placed_hash, tries;
    map visited;
    order_found found;
} order_search;

/* Of those that must yet be placed, in the item's thread if one is given. */
static size_t first_to_end(const order_search *self, const order_item *in_thread_of) {
    const order_item *items = self->puzzle->items.items;
    size_t first = self->puzzle->items.count;
    for (size_t i = 0; i < self->puzzle->items.count; i++)
        if (!self->placed[i] && !items[i].optional &&
            (!in_thread_of || items[i].thread == in_thread_of->thread) &&
            (first == self->puzzle->items.count || items[i].end < items[first].end))
            first = i;
    return first;
}

static bool may_come_next(const order_search *self, size_t index, size_t earliest) {
    const order_item *item = &self->puzzle->items.items[index];
    if (self->puzzle->rule == THREAD_ORDER)
        earliest = first_to_end(self, item);
    return self->puzzle->rule == ANY_ORDER || earliest == self->puzzle->items.count ||
           item->begin <= self->puzzle->items.items[earliest].end;
}

static void set_placed(order_search *self, size_t index, bool placed) {
    self->placed[index] = placed;
    self->placed_hash ^= hash_word(index + 1);
    if (!self->puzzle->items.items[index].optional)
        self->missing = placed ? self->missing - 1 : self->missing + 1;
    if (placed)
        ARRAY_PUSH(&self->order, index);
    else
        self->order.count--;
}

static bool extend_order(order_search *self) {
    const order_puzzle *puzzle = self->puzzle;
    size_t earliest = first_to_end(self, NULL);
    if (self->missing < self->fewest_missing) {
        self->fewest_missing = self->missing;
        self->found.stuck = earliest;
        ARRAY_FREE(&self->found.longest);
        ARRAY_COPY(&self->found.longest, &self->order);
    }
    if (!self->missing)
        return true;
    if (map_put(&self->visited, hash_more(self->placed_hash, puzzle->state(puzzle->object)))
            ->number++)
        return false;
    for (size_t i = 0; i < puzzle->items.count && self->tries < MAX_TRIES; i++) {
        if (self->placed[i] || !may_come_next(self, i, earliest))
            continue;
        self->tries++;
        if (!puzzle->enter(puzzle->object, i))
            continue;
        set_placed(self, i, true);
        bool done = extend_order(self);
        set_placed(self, i, false);
        puzzle->leave(puzzle->object);
        if (done)
            return true;
    }
    return false;
}

order_found find_order(const order_puzzle *puzzle) {
    order_search self = {.puzzle = puzzle,
                         .placed = allocate(puzzle->items.count + 1, sizeof(bool)),
                         .fewest_missing = SIZE_MAX};
    ARRAY_EACH(item, &puzzle->items)
        self.missing += !item->optional;
    self.found.verdict = extend_order(&self) ? HELD : self.tries < MAX_TRIES ? VIOLATED : UNKNOWN;
    free(self.placed);
    ARRAY_FREE(&self.order);
    map_free(&self.visited);
    return self.found;
}
