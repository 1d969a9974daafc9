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
 * a prefix that agrees in both with an earlier one is skipped. They are compared by a 64-bit hash.
 *
 * Where the specification gives each call's range, two reductions apply under real time. A call
 * that writes nothing loses nothing by going early, so one that fits is placed with no alternative.
 * And a call whose range is not connected to the due call's, even through other open calls,
 * commutes with all of those, and waits. */
#include "spec/order.h"

#include <assert.h>
#include <string.h>

#include "base/map.h"

enum { WORDS_OF_A_PREFIX = 16 };

typedef ARRAY(size_t) call_indexes;

/* A call that every order must have. */
typedef struct {
    uint64_t returned;
    size_t call;
    call_indexes candidates; /* under real time, the calls to try while this one is due */
    size_t readers;          /* how many of them, at the front, write nothing */
} deadline;

/* One prefix on the search's stack. */
typedef struct {
    size_t due, next; /* a place among the deadlines, and one among the candidates */
    spec_state state; /* shared with the frame below if they are equal */
} order_frame;

typedef struct {
    const order_problem *asked;
    const recorded_call *calls;
    ARRAY(deadline) deadlines; /* by rising return */
    ARRAY(order_frame) stack;
    order_prefix prefix;
    spec_state after; /* the state after the call that was tried last */
    map visited;
    uint64_t placed_hash, tries, words;
    size_t furthest; /* the latest deadline that was ever due */
} order_search;

static int by_return(const void *left, const void *right) {
    uint64_t first = ((const deadline *)left)->returned;
    uint64_t second = ((const deadline *)right)->returned;
    return (first > second) - (first < second);
}

/* Makes each call a candidate at every deadline at which it is open. */
static void list_open_calls(order_search *self) {
    deadline *all = self->deadlines.items;
    for (size_t i = 0; i < self->asked->calls.count; i++) {
        size_t first = 0;
        for (size_t end = self->deadlines.count; first < end;) {
            size_t middle = (first + end) / 2;
            if (all[middle].returned < self->calls[i].invoked)
                first = middle + 1;
            else
                end = middle;
        }
        while (first < self->deadlines.count && all[first].returned <= self->calls[i].returned) {
            ARRAY_PUSH(&all[first].candidates, i);
            first++;
        }
    }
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
static void reduce_candidates(const order_search *self, deadline *at) {
    spec_range all = range_of_call(self, at->call);
    for (spec_range before = {1, 0, false}; before.low != all.low || before.high != all.high;) {
        before = all;
        ARRAY_EACH(open, &at->candidates) {
            spec_range other = range_of_call(self, *open);
            if (ranges_meet(all, other))
                all = (spec_range){other.low < all.low ? other.low : all.low,
                                   other.high > all.high ? other.high : all.high, all.writes};
        }
    }
    call_indexes kept = {0};
    ARRAY_EACH(open, &at->candidates)
        if (!range_of_call(self, *open).writes)
            ARRAY_PUSH(&kept, *open);
    at->readers = kept.count;
    if (all.writes)
        ARRAY_PUSH(&kept, at->call);
    ARRAY_EACH(open, &at->candidates) {
        spec_range other = range_of_call(self, *open);
        if (*open != at->call && other.writes && ranges_meet(all, other))
            ARRAY_PUSH(&kept, *open);
    }
    ARRAY_FREE(&at->candidates);
    at->candidates = kept;
}

static void plan_deadlines(order_search *self) {
    for (size_t i = 0; i < self->asked->calls.count; i++)
        if (!self->calls[i].optional)
            ARRAY_PUSH(&self->deadlines, (deadline){self->calls[i].returned, .call = i});
    self->prefix.missing = self->deadlines.count;
    if (self->deadlines.count)
        qsort(self->deadlines.items, self->deadlines.count, sizeof(deadline), by_return);
    if (self->asked->rule != REAL_TIME_ORDER)
        return;
    list_open_calls(self);
    if (self->asked->spec->range_of)
        ARRAY_EACH(each, &self->deadlines)
            reduce_candidates(self, each);
}

/* Whether its thread has an earlier call that is still to be placed. */
static bool waits_for_its_thread(const order_search *self, const recorded_call *next) {
    for (size_t i = ARRAY_LAST(&self->stack).due;
         i < self->deadlines.count && self->deadlines.items[i].returned < next->invoked; i++) {
        size_t earlier = self->deadlines.items[i].call;
        if (!self->prefix.placed[earlier] && self->calls[earlier].thread == next->thread)
            return true;
    }
    return false;
}

static bool result_fits(const order_problem *asked, trace_value recorded, trace_value actual) {
    bool says_true = recorded.kind == VALUE_BOOLEAN && recorded.number;
    if (asked->vague_results &&
        (recorded.kind == VALUE_NULL || (says_true && actual.kind == VALUE_INTEGER)))
        return true;
    return recorded.kind == VALUE_UNKNOWN ||
           (recorded.kind == actual.kind && recorded.number == actual.number);
}

static bool call_fits(order_search *self, const recorded_call *next) {
    const spec_state *before = &ARRAY_LAST(&self->stack).state;
    ARRAY_RESERVE(&self->after, before->count);
    self->after.count = before->count;
    if (before->count)
        memcpy(self->after.items, before->items, before->count * sizeof(int64_t));
    self->tries++;
    if (is_contents_call(next))
        return spec_states_equal(before, &next->contents);
    cset_result result;
    return self->asked->spec->apply(self->asked->spec, &self->after, next->made, &result) &&
           result_fits(self->asked, next->result, result_value(result));
}

static void set_placed(order_search *self, size_t index, bool placed) {
    assert(self->prefix.placed[index] != placed);
    self->prefix.placed[index] = placed;
    self->placed_hash ^= hash_word(index + 1);
    if (!self->calls[index].optional)
        self->prefix.missing = placed ? self->prefix.missing - 1 : self->prefix.missing + 1;
}

static void enter(order_search *self, order_frame top) {
    while (self->prefix.missing && self->prefix.placed[self->deadlines.items[top.due].call])
        top.due++;
    ARRAY_PUSH(&self->stack, top);
    if (!self->prefix.missing)
        return;
    self->furthest = top.due > self->furthest ? top.due : self->furthest;
    self->prefix.due = self->deadlines.items[top.due].call;
    self->prefix.state = top.state;
    if (self->asked->visit)
        self->asked->visit(self->asked->context, &self->prefix);
}

/* Adds the call that has just fitted, unless that gives a prefix that has been searched. */
static void place_call(order_search *self, size_t index) {
    set_placed(self, index, true);
    uint64_t state_hash = hash_bytes(self->after.items, self->after.count * sizeof(int64_t));
    if (map_put(&self->visited, hash_more(self->placed_hash, state_hash))->number++) {
        set_placed(self, index, false);
        return;
    }
    order_frame top = {ARRAY_LAST(&self->stack).due, 0, ARRAY_LAST(&self->stack).state};
    if (!spec_states_equal(&top.state, &self->after))
        ARRAY_COPY(&top.state, &self->after);
    ARRAY_PUSH(&self->prefix.calls, index);
    enter(self, top);
}

static void back_up(order_search *self) {
    spec_state left = self->stack.items[--self->stack.count].state;
    if (!self->stack.count)
        return;
    if (left.items != ARRAY_LAST(&self->stack).state.items)
        ARRAY_FREE(&left);
    set_placed(self, self->prefix.calls.items[--self->prefix.calls.count], false);
}

/* Tries the next candidate of the longest prefix, or gives that prefix up. */
static void search_step(order_search *self) {
    order_frame *top = &ARRAY_LAST(&self->stack);
    const deadline *due = &self->deadlines.items[top->due];
    bool timed = self->asked->rule == REAL_TIME_ORDER;
    size_t count = timed ? due->candidates.count : self->asked->calls.count;
    if (top->next == count) {
        back_up(self);
        return;
    }
    bool reads = top->next < due->readers;
    size_t index = timed ? due->candidates.items[top->next] : top->next;
    top->next++;
    if (self->prefix.placed[index] ||
        (self->asked->rule == THREAD_ORDER && waits_for_its_thread(self, &self->calls[index])) ||
        !call_fits(self, &self->calls[index]))
        return;
    if (reads)
        top->next = count;
    if (!reads || index == due->call)
        self->words += WORDS_OF_A_PREFIX + self->after.count;
    place_call(self, index);
}

static bool is_spent(const order_search *self) {
    return (self->asked->max_tries && self->tries >= self->asked->max_tries) ||
           (self->asked->max_words && self->words > self->asked->max_words);
}

verdict find_order(const order_problem *asked, size_t *stuck) {
    order_search self = {asked, asked->calls.items,
                         .prefix.placed = allocate(asked->calls.count + 1, sizeof(bool))};
    plan_deadlines(&self);
    enter(&self, (order_frame){.state = asked->initial});
    while (self.stack.count && self.prefix.missing && !is_spent(&self))
        search_step(&self);
    verdict found = !self.prefix.missing ? HELD : self.stack.count ? UNKNOWN : VIOLATED;
    if (found == VIOLATED && stuck)
        *stuck = self.deadlines.items[self.furthest].call;
    while (self.stack.count)
        back_up(&self);
    ARRAY_EACH(each, &self.deadlines)
        ARRAY_FREE(&each->candidates);
    ARRAY_FREE(&self.deadlines);
    ARRAY_FREE(&self.stack);
    ARRAY_FREE(&self.prefix.calls);
    ARRAY_FREE(&self.after);
    free(self.prefix.placed);
    map_free(&self.visited);
    return found;
}
