/* Sweeps the history, keeping every way that it could have been ordered so far: the set, and which
 * open calls have taken effect. A call is placed only when some return needs it, as in Lowe,
 * "Testing for Linearizability". */
#include <string.h>

#include "base/text.h"
#include "spec/set/coupled.h"

enum { MAX_OPEN = 64, COST_OF_AN_ORDER = 16 };

typedef struct {
    uint64_t placed; /* a bit for each slot */
    key_list set;
} order;
typedef ARRAY(order) order_list;

typedef struct {
    const logged_call *open[MAX_OPEN];
    const logged_call *ruled_out_by[MAX_OPEN];
    order_list orders;
    map seen; /* from a hash to one more than an index in `orders` */
    uint64_t spent, budget;
} sweep;

static uint64_t bit(size_t slot) {
    return UINT64_C(1) << slot;
}

static bool same_keys(const key_list *one, const key_list *other) {
    return one->count == other->count &&
           (!one->count || memcmp(one->items, other->items, one->count * sizeof(int64_t)) == 0);
}

/* What a call does to a set. */
typedef struct {
    size_t position;
    bool changes, fits;
    trace_value answer;
} effect;

static bool fits(trace_value recorded, trace_value answer) {
    if (recorded.kind == VALUE_NULL || recorded.kind == VALUE_UNKNOWN)
        return true;
    if (recorded.kind == VALUE_BOOLEAN && answer.kind == VALUE_INTEGER)
        return recorded.number;
    return recorded.kind == answer.kind && recorded.number == answer.number;
}

static effect effect_of(const logged_call *call, const key_list *set) {
    if (is_contents_call(call))
        return (effect){.fits = same_keys(&call->contents, set)};
    effect result = {0};
    while (result.position < set->count && set->items[result.position] < call->key)
        result.position++;
    bool found = result.position < set->count &&
                 (call->op == OP_OTHER || set->items[result.position] == call->key);
    bool succeeds = found != (call->op == OP_INSERT);
    result.changes = succeeds && call->op != OP_SEARCH;
    result.answer = call->op == OP_OTHER && found
                        ? (trace_value){VALUE_INTEGER, 0, set->items[result.position]}
                        : (trace_value){VALUE_BOOLEAN, 0, succeeds};
    result.fits = fits(call->result, result.answer);
    return result;
}

static key_list set_after(const key_list *set, const logged_call *call, effect made) {
    key_list after = {0};
    for (size_t i = 0; i <= set->count; i++) {
        bool here = made.changes && i == made.position;
        if (here && call->op == OP_INSERT)
            ARRAY_PUSH(&after, call->key);
        if (i < set->count && !(here && call->op != OP_INSERT))
            ARRAY_PUSH(&after, set->items[i]);
    }
    return after;
}

/* A call that is known to have changed nothing loses nothing by going as early as it can. */
static void place_looks(const sweep *self, order *into) {
    for (size_t slot = 0; slot < MAX_OPEN; slot++) {
        const logged_call *call = self->open[slot];
        if (!call || into->placed & bit(slot) || call->result.kind == VALUE_NULL ||
            call->result.kind == VALUE_UNKNOWN)
            continue;
        effect made = effect_of(call, &into->set);
        if (made.fits && !made.changes)
            into->placed |= bit(slot);
    }
}

static void add_order(sweep *self, order next) {
    place_looks(self, &next);
    self->spent += COST_OF_AN_ORDER + next.set.count;
    uint64_t hash = next.placed;
    ARRAY_EACH(key, &next.set)
        hash = hash_more(hash, (uint64_t)*key);
    map_entry *entry = map_put(&self->seen, hash);
    const order *twin = entry->number ? &self->orders.items[entry->number - 1] : NULL;
    if (twin && twin->placed == next.placed && same_keys(&twin->set, &next.set)) {
        ARRAY_FREE(&next.set);
        return;
    }
    ARRAY_PUSH(&self->orders, next);
    entry->number = self->orders.count;
}

/* The keys that a call looks at. */
typedef struct {
    int64_t low, high;
} span;

static span span_of(const logged_call *call) {
    if (is_contents_call(call))
        return (span){KEY_MINUS_INFINITY, KEY_PLUS_INFINITY};
    if (call->op != OP_OTHER)
        return (span){call->key, call->key};
    bool took_one = call->result.kind == VALUE_INTEGER && call->result.number >= call->key;
    return (span){call->key, took_one ? call->result.number : KEY_PLUS_INFINITY};
}

/* The open calls that share keys with this one, also through others. The rest commute with all of
 * these, so they can wait. */
static uint64_t entangled_with(const sweep *self, size_t needed) {
    span all = span_of(self->open[needed]);
    uint64_t slots = bit(needed);
    for (uint64_t before = 0; slots != before;) {
        before = slots;
        for (size_t slot = 0; slot < MAX_OPEN; slot++) {
            if (!self->open[slot])
                continue;
            span other = span_of(self->open[slot]);
            if (other.high < all.low || other.low > all.high)
                continue;
            slots |= bit(slot);
            all.low = other.low < all.low ? other.low : all.low;
            all.high = other.high > all.high ? other.high : all.high;
        }
    }
    return slots;
}

/* Adds every way to go on from the orders that have not placed `needed` yet. */
static void extend_orders(sweep *self, size_t needed) {
    order_list before = self->orders;
    self->orders = (order_list){0};
    map_free(&self->seen);
    ARRAY_EACH(each, &before)
        add_order(self, *each);
    ARRAY_FREE(&before);
    uint64_t entangled = entangled_with(self, needed);
    for (size_t i = 0; i < self->orders.count && self->spent <= self->budget; i++) {
        order from = self->orders.items[i];
        for (size_t slot = 0; slot < MAX_OPEN && !(from.placed & bit(needed)); slot++) {
            if (!(entangled & ~from.placed & bit(slot)))
                continue;
            effect made = effect_of(self->open[slot], &from.set);
            if (made.fits)
                add_order(self, (order){from.placed | bit(slot),
                                        set_after(&from.set, self->open[slot], made)});
        }
    }
}

static uint64_t placed_anywhere(const sweep *self) {
    uint64_t placed = 0;
    ARRAY_EACH(each, &self->orders)
        placed |= each->placed;
    return placed;
}

/* False, with the orders left for the witness, if none has a place for the call. */
static bool close_call(sweep *self, size_t slot) {
    extend_orders(self, slot);
    uint64_t before = placed_anywhere(self);
    if (!(before & bit(slot)))
        return false;
    size_t kept = 0;
    ARRAY_EACH(each, &self->orders)
        if (each->placed & bit(slot))
            self->orders.items[kept++] = (order){each->placed & ~bit(slot), each->set};
        else
            ARRAY_FREE(&each->set);
    self->orders.count = kept;
    uint64_t lost = before & ~placed_anywhere(self);
    for (size_t other = 0; other < MAX_OPEN; other++)
        if (lost & bit(other))
            self->ruled_out_by[other] = self->open[slot];
    self->open[slot] = self->ruled_out_by[slot] = NULL;
    return true;
}

static void tell_failure(const sweep *self, const call_log *log, size_t slot, finding *found) {
    order_failure failed = {self->open[slot], self->ruled_out_by[slot],
                            .met = self->orders.items[0].set};
    failed.expected = effect_of(failed.offender, &failed.met).answer;
    ARRAY_EACH(each, &self->orders)
        failed.other_answers |=
            is_contents_call(failed.offender)
                ? !same_keys(&each->set, &failed.met)
                : !fits(failed.expected, effect_of(failed.offender, &each->set).answer);
    found->verdict = VIOLATED;
    tell_order_failure(log, &failed, &found->witness);
}

static bool give_up(finding *found, char *note) {
    found->verdict = UNKNOWN;
    found->note = note;
    return false;
}

/* Closes, in order, the calls that return before `limit`. False once there is a verdict. */
static bool close_before(sweep *self, const call_log *log, uint64_t limit, finding *found) {
    for (;;) {
        size_t first = MAX_OPEN;
        uint64_t earliest = limit;
        for (size_t slot = 0; slot < MAX_OPEN; slot++)
            if (self->open[slot] && self->open[slot]->returned < earliest) {
                first = slot;
                earliest = self->open[slot]->returned;
            }
        if (first == MAX_OPEN)
            return true;
        bool closed = close_call(self, first);
        if (self->spent > self->budget)
            return give_up(found, copy_string(DELETE_GE " couples the keys, and the search for an "
                                                        "order used up its budget"));
        if (!closed) {
            tell_failure(self, log, first, found);
            return false;
        }
    }
}

static bool open_call(sweep *self, const logged_call *call, finding *found) {
    if (call->result.kind == VALUE_FAILED ||
        (call->op == OP_SEARCH && call->returned == NEVER_RETURNED))
        return true;
    for (size_t slot = 0; slot < MAX_OPEN; slot++)
        if (!self->open[slot]) {
            self->open[slot] = call;
            return true;
        }
    return give_up(found, format_string(DELETE_GE " couples the keys, and more than %d operations "
                                                  "overlap",
                                        MAX_OPEN));
}

void search_for_order(const call_log *log, uint64_t budget, finding *found) {
    sweep self = {.budget = budget};
    order first = {0};
    ARRAY_COPY(&first.set, &log->initial);
    sort_keys(&first.set);
    ARRAY_PUSH(&self.orders, first);
    bool going = true;
    ARRAY_EACH(call, &log->calls)
        going = going && close_before(&self, log, call->invoked, found) &&
                open_call(&self, call, found);
    if (going && close_before(&self, log, NEVER_RETURNED, found)) {
        found->verdict = found->cases ? HELD : UNTESTED;
        if (log->foreign)
            give_up(found, format_string("%s cannot be judged beside " DELETE_GE, log->foreign));
        else if (log->cut)
            give_up(found, format_string(DELETE_GE " couples the keys, so only the first %zu "
                                                   "operations were judged",
                                         log->calls.count));
    }
    ARRAY_EACH(each, &self.orders)
        ARRAY_FREE(&each->set);
    ARRAY_FREE(&self.orders);
    map_free(&self.seen);
}
