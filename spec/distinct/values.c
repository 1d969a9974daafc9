#include "spec/distinct/values.h"

/* ---- Lists by time */

/* A radix sort, which keeps the order of ties. */
void sort_by_time(timed_list *list) {
    enum { DIGIT_BITS = 8, DIGITS = 1 << DIGIT_BITS };
    uint64_t *from = list->items;
    uint64_t *to = allocate(list->count + 1, sizeof *to);
    for (unsigned shift = 0; shift < 8 * sizeof(instant); shift += DIGIT_BITS) {
        size_t next[DIGITS + 1] = {0};
        for (size_t i = 0; i < list->count; i++)
            next[(time_of(from[i]) >> shift) % DIGITS + 1]++;
        for (size_t digit = 1; digit < DIGITS; digit++)
            next[digit] += next[digit - 1];
        for (size_t i = 0; i < list->count; i++)
            to[next[(time_of(from[i]) >> shift) % DIGITS]++] = from[i];
        uint64_t *sorted = to;
        to = from;
        from = sorted;
    }
    free(to); /* an even number of passes ends in the list's own items */
}

size_t count_before(const timed_list *list, instant when) {
    size_t low = 0;
    for (size_t high = list->count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (time_of(list->items[middle]) < when)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* ---- Recording */

static size_t place_of(value_history *self, int64_t value) {
    map_entry *slot = map_put(&self->place_of_value, (uint64_t)value);
    if (!slot->number) {
        ARRAY_PUSH(&self->values, (value_calls){value, .removal = {NEVER, NEVER, .role = NO_CALL}});
        slot->number = self->values.count;
    }
    return slot->number - 1;
}

static bool was_added(const value_calls *each) {
    return each->add.role != NO_CALL && each->add.role != FAILED_CALL;
}

void values_add(value_history *self, int64_t value, timed_call add) {
    size_t place = place_of(self, value);
    if (!was_added(&self->values.items[place]))
        self->values.items[place].add = add;
    else if (add.role != FAILED_CALL && !self->added_again++)
        self->first_added_again = place;
}

void values_remove(value_history *self, int64_t value, timed_call removal, symbol at) {
    size_t place = place_of(self, value);
    value_calls *own = &self->values.items[place];
    if (own->removal.role == NO_CALL) {
        own->removal = removal;
        own->at = at;
    } else if (!self->removed_again++) {
        self->first_removed_again = place;
        self->second_removal = (empty_answer){removal, .at = at};
    }
    if (removal.role == DRAIN_CALL)
        ARRAY_PUSH(&self->drained, (uint32_t)place);
}

void values_drain(value_history *self, const event *end, timed_call drain) {
    drain.role = DRAIN_CALL;
    for (size_t i = 0; i < end->key_count; i++)
        values_remove(self, end->keys[i], drain, end->at);
    ARRAY_PUSH(&self->empties, (empty_answer){drain, drain.invoked, end->at});
}

void values_may_drain(value_history *self, timed_call drain) {
    if (self->pending_drain.role == NO_CALL || drain.invoked < self->pending_drain.invoked)
        self->pending_drain = drain;
}

void tell_jepsen_counts(text *to, const value_history *self) {
    size_t lost = 0;
    size_t unexpected = 0;
    ARRAY_EACH(each, &self->values) {
        lost += each->add.role == ANSWERED_CALL && each->removal.role == NO_CALL;
        unexpected += each->add.role == NO_CALL;
    }
    if (!self->added_again)
        text_add(to, "%zu lost, %zu unexpected and %zu duplicated", lost, unexpected,
                 self->removed_again);
}

void values_free(value_history *self) {
    ARRAY_FREE(&self->values);
    map_free(&self->place_of_value);
    ARRAY_FREE(&self->empties);
    ARRAY_FREE(&self->pending);
    ARRAY_FREE(&self->drained);
    ARRAY_FREE(&self->contents);
    ARRAY_FREE(&self->by_add);
}

/* ---- What a queue and a stack have in common */

/* Whatever is pending takes effect before the contents are seen, or not at all. */
static instant last_instant(const value_history *self) {
    return has_contents_event(self) ? self->end.call.invoked : NEVER;
}

void values_guess(const value_history *self, value_calls *unseen, timed_call removal) {
    unseen->removal = removal;
    unseen->removal.returned = last_instant(self);
}

bool replace_if_earlier(value_violation *found, value_violation earlier) {
    if (found->kind != NO_VIOLATION && found->when <= earlier.when)
        return false;
    earlier.values = found->values;
    *found = earlier;
    found->values.count = 0;
    return true;
}

void add_cover(const value_history *self, instant from, instant to, value_violation *found) {
    const value_calls *longest = NULL;
    size_t place = 0;
    do {
        for (; place < self->by_add.count && time_of(self->by_add.items[place]) <= from; place++)
            if (!longest || added_value(self, place)->removal.invoked > longest->removal.invoked)
                longest = added_value(self, place);
        if (!longest || longest->removal.invoked <= from)
            return;
        ARRAY_PUSH(&found->values, longest);
        from = longest->removal.invoked;
    } while (from < to);
}

void check_empties(const value_history *self, value_violation *found) {
    timed_list occupied = {
        0}; /* the spans in which some value is surely inside; each owns its end */
    for (size_t place = 0; self->empties.count && place < self->by_add.count; place++) {
        instant from = time_of(self->by_add.items[place]);
        instant to = added_value(self, place)->removal.invoked;
        uint64_t *last = occupied.count ? &ARRAY_LAST(&occupied) : NULL;
        if (last && from < owner_of(*last))
            *last = to > owner_of(*last) ? timed(time_of(*last), to) : *last;
        else if (from < to)
            ARRAY_PUSH(&occupied, timed(from, to));
    }
    ARRAY_EACH(each, &self->empties) {
        size_t begun = count_before(&occupied, each->from);
        instant to = each->call.returned;
        if (begun && owner_of(occupied.items[begun - 1]) > to &&
            replace_if_earlier(found,
                               (value_violation){FALSELY_EMPTY, to, each->at, .call = each->call}))
            add_cover(self, each->from, to, found);
    }
    ARRAY_FREE(&occupied);
}

/* The contents come out one by one after the last event, and then it is empty. */
static void remove_contents(value_history *self) {
    timed_call removal = self->end.call;
    size_t count = self->contents.count;
    for (size_t i = 0; i <= count; i++) {
        removal.invoked = removal.returned + 1;
        removal.returned += 2;
        if (i < count)
            values_remove(
                self,
                self->contents.items[self->terms->object.kind == STACK_HISTORY ? count - 1 - i : i],
                removal, self->end.at);
    }
    ARRAY_PUSH(&self->empties, (empty_answer){removal, removal.invoked, self->end.at});
}

static void check_origins(const value_history *self, value_violation *found) {
    if (self->removed_again) {
        empty_answer again = self->second_removal;
        *found =
            (value_violation){REMOVED_TWICE, again.call.returned, again.at, .call = again.call};
        ARRAY_PUSH(&found->values, &self->values.items[self->first_removed_again]);
    }
    ARRAY_EACH(each, &self->values)
        if (each->removal.role != NO_CALL &&
            (!was_added(each) || each->removal.returned < each->add.invoked) &&
            replace_if_earlier(found, (value_violation){NEVER_ADDED, each->removal.returned,
                                                        each->at, .call = each->removal}))
            ARRAY_PUSH(&found->values, each);
}

static void list_added(value_history *self) {
    ARRAY_EACH(each, &self->values) {
        if (!was_added(each) || (each->add.role == PENDING_CALL && each->removal.role == NO_CALL))
            continue;
        if (each->add.role == PENDING_CALL)
            each->add.returned = last_instant(self);
        ARRAY_PUSH(&self->by_add, timed(each->add.returned, (size_t)(each - self->values.items)));
    }
    sort_by_time(&self->by_add);
    ARRAY_SORT(&self->pending, by_invoke);
}

finding values_judge(value_history *self) {
    if (self->added_again) {
        text why = {0};
        legend_word_key(&why, self->terms->legend,
                        self->values.items[self->first_added_again].value);
        text_add(&why, " is %s more than once", self->terms->object.added);
        return (finding){UNKNOWN, .note = text_release(&why)};
    }
    if (has_contents_event(self))
        remove_contents(self);
    map_free(&self->place_of_value);
    value_violation found = {0};
    const char *doubt = NULL;
    check_origins(self, &found);
    if (found.kind == NO_VIOLATION) {
        list_added(self);
        if (self->terms->object.kind == STACK_HISTORY)
            doubt = check_lifo(self, &found);
        else
            check_fifo(self, &found);
    }
    finding judged = {.verdict = HELD};
    if (doubt)
        judged = (finding){UNKNOWN, .note = copy_string(doubt)};
    else if (found.kind != NO_VIOLATION)
        judged = (finding){VIOLATED, .witness = tell_violation(self, &found)};
    ARRAY_FREE(&found.values);
    return judged;
}
