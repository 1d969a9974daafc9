/* The search for a legal order, after Wing and Gong, "Testing and Verifying Concurrent Objects",
 * with the memory of Lowe, "Testing for Linearizability".
 *
 * It builds an order one call at a time, depth first, and backs up when no call can come next. Say
 * that A's insert 1 overlaps B's search 1, which returns false. With the insert first the search
 * would return true, so that prefix is dropped, and the other order is tried.
 *
 * Of the calls that a prefix lacks, the one that returns first is *due*. Under real time, only
 * calls that are open at that return may come next. A call fits if it is enabled and gives its
 * recorded result. What can follow a prefix depends only on which calls it has and on its state, so
 * a prefix that agrees in both with a dead end is skipped. They are compared by a 64-bit hash.
 *
 * There is one state, and each step keeps only the words that it changed, to undo it. So a history
 * that needs little backing up costs a few words a call, however large its states are.
 *
 * Where the specification gives each call's range, two reductions apply under real time. A call
 * that writes nothing loses nothing by going early, so one that fits is placed with no alternative.
 * And a call whose range is not connected to the due call's, even through other open calls,
 * commutes with all of those, and waits. */
#include "spec/order.h"

#include <assert.h>
#include <string.h>

#include "base/map.h"

/* The budget's prices. Giving a prefix up also costs a share of its state, which is larger if the
 * state must be hashed. */
enum { WORDS_OF_A_PREFIX = 16, HASHED_SHARE = 8, UNDONE_SHARE = 64 };

typedef ARRAY(const recorded_call *) call_pointers;

/* A step put `added` words at `place` of the state, where `removed` words had been. */
typedef struct {
    uint32_t place, added, removed;
} state_change;

/* One prefix on the search's stack. */
typedef struct {
    uint32_t due, next; /* a place among the deadlines, and one among the candidates */
    state_change change;
    bool has_choice; /* of several candidates */
} order_frame;

typedef struct {
    uint32_t before, after;
} call_link;

typedef struct {
    size_t call;
    spec_range range;
} open_call;

typedef struct {
    const order_problem *asked;
    const recorded_call *calls;
    call_pointers deadlines; /* the calls that every order must have, by rising return */
    call_link *unplaced;     /* a ring by rising invoke, whose head is one past the calls */
    ARRAY(order_frame) stack;
    order_prefix prefix;
    ARRAY(size_t) candidates; /* what may follow it under real time */
    size_t readers;           /* how many of them, at the front, write nothing */
    ARRAY(open_call) open;
    spec_state after;   /* the state after the call that was tried last */
    spec_state removed; /* the words that the steps took out */
    map dead_ends;
    map dead_call_sets; /* their calls alone, which saves hashing most states */
    uint64_t placed_hash, tries, words;
    size_t furthest; /* the latest deadline that was ever due */
} order_search;

static int by_return(const void *left, const void *right) {
    uint64_t first = (*(const recorded_call *const *)left)->returned;
    uint64_t second = (*(const recorded_call *const *)right)->returned;
    return (first > second) - (first < second);
}

static int by_invoke(const void *left, const void *right) {
    uint64_t first = (*(const recorded_call *const *)left)->invoked;
    uint64_t second = (*(const recorded_call *const *)right)->invoked;
    return (first > second) - (first < second);
}

static void plan_search(order_search *self) {
    uint32_t head = (uint32_t)self->asked->calls.count;
    ARRAY_RESERVE(&self->deadlines, head);
    ARRAY_EACH(each, &self->asked->calls)
        ARRAY_PUSH(&self->deadlines, each);
    ARRAY_SORT(&self->deadlines, by_invoke);
    self->unplaced = allocate(head + 1, sizeof(call_link));
    uint32_t last = head;
    for (size_t i = 0; i <= head; i++) {
        uint32_t next = i < head ? (uint32_t)(self->deadlines.items[i] - self->calls) : head;
        self->unplaced[last].after = next;
        self->unplaced[next].before = last;
        last = next;
    }
    self->deadlines.count = 0;
    ARRAY_EACH(each, &self->asked->calls)
        if (!each->optional)
            ARRAY_PUSH(&self->deadlines, each);
    ARRAY_SORT(&self->deadlines, by_return);
    self->prefix.missing = self->deadlines.count;
    ARRAY_RESERVE(&self->stack, head + 1);
    ARRAY_RESERVE(&self->prefix.calls, head);
}

static size_t call_due_at(const order_search *self, size_t deadline) {
    return (size_t)(self->deadlines.items[deadline] - self->calls);
}

static spec_range range_of_call(const order_search *self, size_t index) {
    const recorded_call *each = &self->calls[index];
    return is_contents_call(each) ? (spec_range){INT64_MIN, INT64_MAX, false}
                                  : self->asked->spec->range_of(each->made, each->result);
}

static bool ranges_meet(spec_range one, spec_range other) {
    return one.low <= other.high && other.low <= one.high;
}

/* Leaves the readers, then the due call, then the writers that are connected to it. */
static void reduce_candidates(order_search *self, size_t due) {
    self->open.count = 0;
    ARRAY_EACH(each, &self->candidates)
        ARRAY_PUSH(&self->open, (open_call){*each, range_of_call(self, *each)});
    spec_range all = range_of_call(self, due);
    for (spec_range before = {1, 0, false}; before.low != all.low || before.high != all.high;) {
        before = all;
        ARRAY_EACH(open, &self->open) {
            spec_range other = open->range;
            if (ranges_meet(all, other))
                all = (spec_range){other.low < all.low ? other.low : all.low,
                                   other.high > all.high ? other.high : all.high, all.writes};
        }
    }
    size_t *kept = self->candidates.items;
    assert(kept); /* the due call is open */
    ARRAY_EACH(open, &self->open)
        if (!open->range.writes)
            *kept++ = open->call;
    self->readers = (size_t)(kept - self->candidates.items);
    if (all.writes)
        *kept++ = due;
    ARRAY_EACH(open, &self->open)
        if (open->call != due && open->range.writes && ranges_meet(all, open->range))
            *kept++ = open->call;
    self->candidates.count = (size_t)(kept - self->candidates.items);
}

/* Gives the longest prefix the same list each time that the search comes back to it. */
static void list_candidates(order_search *self) {
    order_frame *top = &ARRAY_LAST(&self->stack);
    top->has_choice = true;
    if (self->asked->rule != REAL_TIME_ORDER)
        return;
    size_t head = self->asked->calls.count;
    uint64_t deadline = self->deadlines.items[top->due]->returned;
    self->candidates.count = 0;
    for (size_t i = self->unplaced[head].after; i != head && self->calls[i].invoked <= deadline;
         i = self->unplaced[i].after)
        if (self->calls[i].returned >= deadline)
            ARRAY_PUSH(&self->candidates, i);
    if (self->asked->spec->range_of)
        reduce_candidates(self, call_due_at(self, top->due));
    top->has_choice = self->candidates.count > 1;
}

/* Whether its thread has an earlier call that is still to be placed. */
static bool waits_for_its_thread(const order_search *self, const recorded_call *next) {
    for (size_t i = ARRAY_LAST(&self->stack).due;
         i < self->deadlines.count && self->deadlines.items[i]->returned < next->invoked; i++) {
        size_t earlier = call_due_at(self, i);
        if (!self->prefix.placed[earlier] && self->calls[earlier].thread == next->thread)
            return true;
    }
    return false;
}

static bool result_fits(const order_problem *asked, trace_value recorded, trace_value actual) {
    bool says_true = recorded.kind == VALUE_BOOLEAN && recorded.number;
    bool succeeds = actual.kind == VALUE_INTEGER || actual.kind == VALUE_NULL;
    if (asked->vague_results && (recorded.kind == VALUE_NULL || (says_true && succeeds)))
        return true;
    return recorded.kind == VALUE_UNKNOWN ||
           (recorded.kind == actual.kind && recorded.number == actual.number);
}

static bool call_fits(order_search *self, const recorded_call *next) {
    const spec_state *before = &self->prefix.state;
    ARRAY_RESERVE(&self->after, before->count);
    self->after.count = before->count;
    if (before->count)
        memcpy(self->after.items, before->items, before->count * sizeof(int64_t));
    self->tries++;
    if (is_contents_call(next))
        return spec_state_has(self->asked->spec, before, &next->contents);
    cset_result result;
    return self->asked->spec->apply(self->asked->spec, &self->after, next->made, &result) &&
           result_fits(self->asked, next->result, result_value(result));
}

static void set_placed(order_search *self, size_t index, bool placed) {
    assert(self->prefix.placed[index] != placed);
    self->prefix.placed[index] = placed;
    self->placed_hash ^= hash_word(index + 1);
    call_link link = self->unplaced[index]; /* it stays as it is, so the call can go back */
    self->unplaced[link.before].after = placed ? link.after : (uint32_t)index;
    self->unplaced[link.after].before = placed ? link.before : (uint32_t)index;
    if (!self->calls[index].optional)
        self->prefix.missing = placed ? self->prefix.missing - 1 : self->prefix.missing + 1;
}

/* Makes `after` the state. */
static state_change change_state(order_search *self) {
    spec_state old = self->prefix.state;
    spec_state new = self->after;
    size_t shorter = old.count < new.count ? old.count : new.count;
    size_t front = 0;
    size_t back = 0;
    while (front < shorter && old.items[front] == new.items[front])
        front++;
    while (front + back < shorter &&
           old.items[old.count - 1 - back] == new.items[new.count - 1 - back])
        back++;
    for (size_t i = front; i < old.count - back; i++)
        ARRAY_PUSH(&self->removed, old.items[i]);
    self->prefix.state = new;
    self->after = old;
    return (state_change){(uint32_t)front, (uint32_t)(new.count - back - front),
                          (uint32_t)(old.count - back - front)};
}

static void undo_change(order_search *self, state_change made) {
    spec_state *state = &self->prefix.state;
    size_t back = state->count - made.place - made.added;
    ARRAY_RESERVE(state, state->count + made.removed);
    int64_t *place = state->items + made.place;
    memmove(place + made.removed, place + made.added, back * sizeof *place);
    for (size_t i = made.removed; i-- > 0;)
        place[i] = self->removed.items[--self->removed.count];
    state->count = made.place + made.removed + back;
}

static void enter(order_search *self, order_frame top) {
    while (self->prefix.missing && self->prefix.placed[call_due_at(self, top.due)])
        top.due++;
    ARRAY_PUSH(&self->stack, top);
    if (!self->prefix.missing)
        return;
    self->furthest = top.due > self->furthest ? top.due : self->furthest;
    self->prefix.due = call_due_at(self, top.due);
    list_candidates(self);
    if (self->asked->visit)
        self->asked->visit(self->asked->context, &self->prefix);
}

static uint64_t hash_prefix(const order_search *self, const spec_state *state) {
    return hash_more(self->placed_hash, hash_bytes(state->items, state->count * sizeof(int64_t)));
}

/* Adds the call that has just fitted, unless that gives a dead end. */
static void place_call(order_search *self, size_t index) {
    set_placed(self, index, true);
    if (map_find(&self->dead_call_sets, self->placed_hash) &&
        map_find(&self->dead_ends, hash_prefix(self, &self->after))) {
        set_placed(self, index, false);
        return;
    }
    ARRAY_PUSH(&self->prefix.calls, index);
    enter(self, (order_frame){ARRAY_LAST(&self->stack).due, .change = change_state(self)});
}

/* Within a run of steps without a choice, only the first dead end is worth remembering. */
static void back_up(order_search *self) {
    order_frame left = self->stack.items[--self->stack.count];
    if (!self->stack.count)
        return;
    bool is_remembered = left.has_choice || ARRAY_LAST(&self->stack).has_choice;
    if (is_remembered) {
        map_put(&self->dead_call_sets, self->placed_hash);
        map_put(&self->dead_ends, hash_prefix(self, &self->prefix.state));
    }
    self->words += self->prefix.state.count / (is_remembered ? HASHED_SHARE : UNDONE_SHARE);
    undo_change(self, left.change);
    set_placed(self, self->prefix.calls.items[--self->prefix.calls.count], false);
    list_candidates(self);
}

/* Tries the next candidate of the longest prefix, or gives that prefix up. */
static void search_step(order_search *self) {
    order_frame *top = &ARRAY_LAST(&self->stack);
    bool timed = self->asked->rule == REAL_TIME_ORDER;
    size_t count = timed ? self->candidates.count : self->asked->calls.count;
    if (top->next == count) {
        back_up(self);
        return;
    }
    bool reads = top->next < self->readers;
    size_t index = timed ? self->candidates.items[top->next] : top->next;
    top->next++;
    if (self->prefix.placed[index] ||
        (self->asked->rule == THREAD_ORDER && waits_for_its_thread(self, &self->calls[index])) ||
        !call_fits(self, &self->calls[index]))
        return;
    if (reads)
        top->next = (uint32_t)count;
    if (!reads || index == call_due_at(self, top->due))
        self->words += WORDS_OF_A_PREFIX;
    place_call(self, index);
}

static bool is_spent(const order_search *self) {
    return (self->asked->max_tries && self->tries >= self->asked->max_tries) ||
           (self->asked->max_words && self->words > self->asked->max_words);
}

verdict find_order(const order_problem *asked, size_t *stuck) {
    order_search self = {asked, asked->calls.items,
                         .prefix.placed = allocate(asked->calls.count + 1, sizeof(bool))};
    ARRAY_COPY(&self.prefix.state, &asked->initial);
    plan_search(&self);
    enter(&self, (order_frame){0});
    while (self.stack.count && self.prefix.missing && !is_spent(&self))
        search_step(&self);
    verdict found = !self.prefix.missing ? HELD : self.stack.count ? UNKNOWN : VIOLATED;
    if (found == VIOLATED && stuck)
        *stuck = call_due_at(&self, self.furthest);
    if (found == HELD && asked->end) {
        *asked->end = (order_end){self.prefix.state, self.words};
        self.prefix.state = (spec_state){0};
    }
    ARRAY_FREE(&self.deadlines);
    ARRAY_FREE(&self.stack);
    ARRAY_FREE(&self.prefix.calls);
    ARRAY_FREE(&self.prefix.state);
    ARRAY_FREE(&self.candidates);
    ARRAY_FREE(&self.open);
    ARRAY_FREE(&self.after);
    ARRAY_FREE(&self.removed);
    free(self.unplaced);
    free(self.prefix.placed);
    map_free(&self.dead_ends);
    map_free(&self.dead_call_sets);
    return found;
}
