/* A stack's values keep their order exactly if they can all be peeled off, from the bottom up.
 *
 * Take a longest span of time in which some value is always surely inside. One of its values lies
 * beneath the rest throughout, so its push began before the span and its pop ended after it. If
 * none did, the history is not linearizable. If one did, it can be taken out of the history, which
 * changes no verdict, and the span falls into smaller ones.
 *
 * The first span is always peeled next, so its start only moves on, and the values to try are the
 * few whose pushes are open there. A tree of maxima finds its end. With k calls at once, n values
 * take at most about n k log n steps.
 *
 * Pending pops make it harder, since which unseen value is in the way depends on the order chosen.
 * The history is first peeled without those values. One that was pushed within a span lies on that
 * span's bottom value, and must be gone when that is popped: this is its *deadline*. If the pending
 * pops cannot meet all deadlines, no order is legal. Otherwise the earliest deadline gets the
 * earliest pop, and the history is peeled whole. Only if that guess fails is the answer unknown. */
#include "spec/distinct/values.h"

enum { STEPS_A_VALUE = 1000, SPARE_STEPS = 100000000 };

typedef struct {
    instant end, deadline;
} peeled_span;

/* Values are named by their places in `by_add`. */
typedef struct {
    const value_history *history;
    timed_list by_invoke; /* of the pushes */
    size_t begun;         /* how many of those are before the span */
    ARRAY(uint32_t) open; /* those of them that are not yet peeled */
    /* A leaf has when its value stops being surely inside, or 0 if it never is or is peeled. */
    instant *tree;
    size_t leaves;
    ARRAY(peeled_span) around; /* the spans that the present one came from, outermost first */
    instant *deadlines;        /* by place; NULL unless they are wanted */
    int64_t steps_left;
} peeling;

static instant later_of(instant one, instant other) {
    return one > other ? one : other;
}

static void plant_tree(peeling *self) {
    for (size_t place = 0; place < self->history->by_add.count; place++) {
        const value_calls *each = added_value(self->history, place);
        instant until = each->removal.invoked;
        self->tree[self->leaves + place] = each->add.returned < until ? until : 0;
    }
    for (size_t node = self->leaves; --node;)
        self->tree[node] = later_of(self->tree[2 * node], self->tree[2 * node + 1]);
}

static void peel_off(peeling *self, size_t place) {
    size_t node = self->leaves + place;
    instant gone = self->tree[node];
    self->tree[node] = 0;
    while ((node /= 2) && self->tree[node] == gone)
        self->tree[node] = later_of(self->tree[2 * node], self->tree[2 * node + 1]);
}

/* The first value from `place` on that was pushed before `before`, and is surely inside until after
 * `after`; or `leaves`. */
static size_t next_inside(peeling *self, size_t place, instant before, instant after) {
    const timed_list *added = &self->history->by_add;
    self->steps_left--;
    size_t node = self->leaves + place;
    for (size_t width = 1;; place += width, node++) {
        if (place >= added->count || time_of(added->items[place]) >= before)
            return self->leaves;
        for (; node % 2 == 0; width *= 2)
            node /= 2;
        if (self->tree[node] > after)
            break;
    }
    while (node < self->leaves)
        node = 2 * node + (self->tree[2 * node] <= after);
    place = node - self->leaves;
    return time_of(added->items[place]) < before ? place : self->leaves;
}

static instant end_of_span(peeling *self, size_t first) {
    instant end = 0;
    for (size_t last = first; last < self->leaves; last = next_inside(self, last + 1, end, end))
        end = self->tree[self->leaves + last];
    return end;
}

/* That of the innermost span which the push lies within. */
static instant deadline_of(const peeling *self, instant pushed) {
    size_t low = 0;
    for (size_t high = self->around.count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (self->around.items[middle].end > pushed)
            low = middle + 1;
        else
            high = middle;
    }
    return low ? self->around.items[low - 1].deadline : NEVER;
}

static void begin_pushes(peeling *self, instant before) {
    for (; self->begun < self->by_invoke.count; self->begun++) {
        uint64_t push = self->by_invoke.items[self->begun];
        uint32_t place = owner_of(push);
        if (time_of(push) >= before)
            return;
        if (self->tree[self->leaves + place])
            ARRAY_PUSH(&self->open, place);
        else if (self->deadlines)
            self->deadlines[place] =
                deadline_of(self, added_value(self->history, place)->add.returned);
    }
}

static void enter_span(peeling *self, instant start, peeled_span entered) {
    while (self->around.count && ARRAY_LAST(&self->around).end < start)
        self->around.count--;
    if (self->around.count && ARRAY_LAST(&self->around).deadline < entered.deadline)
        entered.deadline = ARRAY_LAST(&self->around).deadline;
    ARRAY_PUSH(&self->around, entered);
}

/* Of the values that can be at the bottom, peels the one whose pop returns last. */
static bool peel_bottom(peeling *self, instant start, instant end) {
    uint32_t *bottom = NULL;
    instant popped = end;
    ARRAY_EACH(place, &self->open) {
        const value_calls *each = added_value(self->history, *place);
        if (each->add.returned < end && each->removal.returned >= popped) {
            bottom = place;
            popped = each->removal.returned;
        }
    }
    self->steps_left -= (int64_t)self->open.count;
    if (!bottom)
        return false;
    peel_off(self, *bottom);
    *bottom = self->open.items[--self->open.count];
    if (self->deadlines)
        enter_span(self, start, (peeled_span){end, popped});
    return true;
}

/* Two values usually show it: one was popped while another lay on it. */
static void explain_span(peeling *self, size_t first, instant end, value_violation *found) {
    const value_history *history = self->history;
    for (size_t low = first; low < self->leaves; low = next_inside(self, low + 1, end, 0)) {
        const value_calls *under = added_value(history, low);
        timed_call pop = under->removal;
        size_t high = low;
        do
            high = next_inside(self, high + 1, pop.invoked, pop.returned);
        while (high < self->leaves && self->steps_left > 0 &&
               added_value(history, high)->add.invoked < under->add.returned);
        if (high < self->leaves && self->steps_left > 0 &&
            replace_if_earlier(found,
                               (value_violation){OUT_OF_ORDER, pop.returned, .at = under->at})) {
            ARRAY_PUSH(&found->values, under);
            ARRAY_PUSH(&found->values, added_value(history, high));
        }
    }
    if (found->kind != NO_VIOLATION)
        return;
    found->kind = NO_BOTTOM;
    instant reach = 0;
    for (size_t last = first; last < self->leaves;
         last = next_inside(self, last + 1, reach, reach)) {
        const value_calls *each = added_value(history, last);
        while (found->values.count > 1 &&
               found->values.items[found->values.count - 2]->removal.invoked > each->add.returned)
            found->values.count--;
        ARRAY_PUSH(&found->values, each);
        reach = each->removal.invoked;
    }
    ARRAY_EACH(each, &found->values)
        if ((*each)->removal.role != NO_CALL && (*each)->removal.returned > found->when) {
            found->when = (*each)->removal.returned;
            found->at = (*each)->at;
        }
}

/* `found` is empty at first. False if it ran out of steps. */
static bool check_order(peeling *self, value_violation *found) {
    self->begun = self->open.count = self->around.count = 0;
    plant_tree(self);
    for (size_t first = 0; (first = next_inside(self, first, NEVER, 0)) < self->leaves;) {
        instant start = time_of(self->history->by_add.items[first]);
        instant end = end_of_span(self, first);
        begin_pushes(self, start);
        if (!peel_bottom(self, start, end)) {
            explain_span(self, first, end, found);
            break;
        }
        if (self->steps_left <= 0)
            return false;
    }
    begin_pushes(self, NEVER);
    check_empties(self->history, found);
    return true;
}

/* ---- Pending pops */

/* An unseen value must also be gone by the end of any later call that finds the stack empty, or
 * that pushes one of the final contents. `unseen` is in the order of `by_add`. */
static void add_deadlines(const peeling *self, timed_list *unseen) {
    const value_history *history = self->history;
    size_t empty = 0;
    size_t stays = 0;
    ARRAY_EACH(each, unseen) {
        instant pushed = time_of(history->by_add.items[owner_of(*each)]);
        instant deadline = self->deadlines[owner_of(*each)];
        while (empty < history->empties.count && history->empties.items[empty].from < pushed)
            empty++;
        while (stays < history->by_add.count &&
               (added_value(history, stays)->removal.role != CONTENTS_CALL ||
                added_value(history, stays)->add.invoked < pushed))
            stays++;
        if (empty < history->empties.count &&
            history->empties.items[empty].call.returned < deadline)
            deadline = history->empties.items[empty].call.returned;
        if (stays < history->by_add.count && time_of(history->by_add.items[stays]) < deadline)
            deadline = time_of(history->by_add.items[stays]);
        *each = timed(deadline, owner_of(*each));
    }
}

/* Sorts `unseen` by deadline. Gives how many in a row meet theirs. */
static size_t guess_pops(const value_history *history, timed_list *unseen) {
    sort_by_time(unseen);
    for (size_t i = 0; i < unseen->count; i++) {
        value_calls *each = added_value(history, owner_of(unseen->items[i]));
        each->removal = (timed_call){NEVER, NEVER, .role = NO_CALL};
        if (i < history->pending.count)
            values_guess(history, each, history->pending.items[i]);
        if (each->removal.invoked > time_of(unseen->items[i]))
            return i;
    }
    return unseen->count;
}

static const char *const too_wide = "too many operations overlap";

static const char *check_with_pending(peeling *self, timed_list *unseen, value_violation *found) {
    const value_history *history = self->history;
    ARRAY_EACH(each, unseen)
        added_value(history, owner_of(*each))->removal.invoked = 0;
    self->deadlines = allocate(history->by_add.count, sizeof(instant));
    bool is_whole = check_order(self, found);
    add_deadlines(self, unseen);
    free(self->deadlines);
    self->deadlines = NULL;
    if (!is_whole || found->kind != NO_VIOLATION)
        return is_whole ? NULL : too_wide;
    size_t met = guess_pops(history, unseen);
    if (met < unseen->count) {
        *found = (value_violation){TOO_FEW_POPS, .when = time_of(unseen->items[met])};
        for (size_t i = met + 1; i-- > 0;)
            ARRAY_PUSH(&found->values, added_value(history, owner_of(unseen->items[i])));
        return NULL;
    }
    if (!check_order(self, found))
        return too_wide;
    return found->kind == NO_VIOLATION ? NULL : "it is unclear what the pops with no result took";
}

const char *check_lifo(value_history *self, value_violation *found) {
    size_t count = self->by_add.count;
    peeling peel = {self, .leaves = 1, .steps_left = SPARE_STEPS + STEPS_A_VALUE * (int64_t)count};
    timed_list unseen = {0};
    for (size_t place = 0; place < count; place++) {
        ARRAY_PUSH(&peel.by_invoke, timed(added_value(self, place)->add.invoked, place));
        if (self->pending.count && added_value(self, place)->removal.role == NO_CALL)
            ARRAY_PUSH(&unseen, timed(NEVER, place));
    }
    sort_by_time(&peel.by_invoke);
    while (peel.leaves < count)
        peel.leaves *= 2;
    peel.tree = allocate(2 * peel.leaves, sizeof(instant));
    const char *doubt = NULL;
    if (unseen.count)
        doubt = check_with_pending(&peel, &unseen, found);
    else if (!check_order(&peel, found))
        doubt = too_wide;
    ARRAY_FREE(&unseen);
    ARRAY_FREE(&peel.by_invoke);
    ARRAY_FREE(&peel.open);
    ARRAY_FREE(&peel.around);
    free(peel.tree);
    return doubt;
}
