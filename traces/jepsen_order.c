/* The file's order stands if :time and :index agree with it. Otherwise that of :index does, if
 * :time agrees with it, and else that of :time.
 *
 * Entries with the same stamp are *tied*, and their calls count as overlapping: invokes go first,
 * and ends last. But a process keeps its own order, so one that ends a call and invokes the next at
 * the same stamp goes in between. If two processes do that, one's end must come before the other's
 * invoke, though the calls may have overlapped. No sequence of events can say less. Such an order
 * can only make a history look worse, and only on the elements that both calls concern. Those are
 * listed, and a failure on one of them proves nothing. */
#include "traces/jepsen_order.h"

/* An entry's turn in a tie. Putting the end of an update late rules out the fewest orders. */
enum { FIRST_INVOKE, AFTER_READING, AFTER_UPDATING, LAST_END };
enum { LARGEST_TIE = 512 }; /* entries in between, all of whose pairs are looked at */

#define COMPARE(one, other) (((one) > (other)) - ((one) < (other)))

bool stamps_go_on(stamp_watch *self, const jepsen_entry *next) {
    if (!is_client_entry(next))
        return true;
    bool go_on = (!next->has_time || !self->has_time || next->time >= self->time) &&
                 (!next->has_index || next->index >= self->index);
    self->has_time |= next->has_time;
    self->time = next->has_time ? next->time : self->time;
    self->index = next->has_index ? next->index : self->index;
    return go_on;
}

static bool is_in_order(const jepsen_entries *entries) {
    stamp_watch watch = {0};
    ARRAY_EACH(each, entries)
        if (!stamps_go_on(&watch, each))
            return false;
    return true;
}

static int by_index(const void *left, const void *right) {
    const jepsen_entry *one = left;
    const jepsen_entry *other = right;
    if (one->index != other->index)
        return COMPARE(one->index, other->index);
    return one->time != other->time ? COMPARE(one->time, other->time)
                                    : COMPARE(one->place, other->place);
}

static int by_time(const void *left, const void *right) {
    const jepsen_entry *one = left;
    const jepsen_entry *other = right;
    return one->time != other->time ? COMPARE(one->time, other->time) : by_index(left, right);
}

static int by_turn(const void *left, const void *right) {
    const jepsen_entry *one = left;
    const jepsen_entry *other = right;
    return one->turn != other->turn ? COMPARE(one->turn, other->turn) : by_index(left, right);
}

/* One past the last entry that is tied with this one. */
static jepsen_entry *end_of_tie(const jepsen_entries *entries, jepsen_entry *first,
                                entry_order order) {
    jepsen_entry *end = first + 1;
    while (end < entries->items + entries->count && end->time == first->time &&
           (order == BY_TIME || end->index == first->index))
        end++;
    return end;
}

static void arrange_tie(jepsen_entry *first, jepsen_entry *end) {
    map latest = {0}; /* of each process */
    for (jepsen_entry *each = first; each < end; each++) {
        map_entry *slot = map_put(&latest, each->process);
        const jepsen_entry *before = slot->pointer;
        slot->pointer = each;
        if (before && before->turn != FIRST_INVOKE)
            each->turn = before->turn;
        else if (each->type == ENTRY_INVOKE)
            each->turn = FIRST_INVOKE;
        else
            each->turn = each->function->op <= OP_DELETE ? AFTER_UPDATING : AFTER_READING;
    }
    MAP_EACH(slot, &latest) {
        jepsen_entry *last = slot->pointer;
        last->turn = last->type == ENTRY_INVOKE ? last->turn : LAST_END;
    }
    map_free(&latest);
    qsort(first, (size_t)(end - first), sizeof *first, by_turn);
}

entry_order order_entries(jepsen_entries *entries) {
    if (is_in_order(entries))
        return BY_FILE;
    bool all_timed = true;
    bool all_indexed = true;
    size_t kept = 0;
    ARRAY_EACH(each, entries) {
        if (!is_client_entry(each))
            continue;
        all_timed &= each->has_time;
        all_indexed &= each->has_index;
        entries->items[kept++] = *each;
    }
    entries->count = kept;
    if (all_indexed)
        ARRAY_SORT(entries, by_index);
    entry_order order = all_indexed && is_in_order(entries) ? BY_INDEX : BY_TIME;
    if (order == BY_TIME && !all_timed)
        return NO_ORDER;
    ARRAY_EACH(each, entries)
        each->index = all_indexed ? each->index : 0;
    if (order == BY_TIME)
        ARRAY_SORT(entries, by_time);
    for (jepsen_entry *first = entries->items, *end; first < entries->items + kept; first = end) {
        end = end_of_tie(entries, first, order);
        if (end > first + 1)
            arrange_tie(first, end);
    }
    return order;
}

static void add_missing(map *tied, key_list of, key_list from) {
    ARRAY_EACH(element, &of)
        if (!from.count || !bsearch(element, from.items, from.count, sizeof *element, key_order))
            map_put(tied, (uint64_t)*element);
}

/* The call that ends at `end` was put before the one whose last entry is `later`. */
static void add_shared(map *tied, const jepsen_parser *parser, const jepsen_entry *end,
                       const jepsen_entry *later) {
    bool end_reads = end->function->op == OP_OTHER;
    bool later_reads = later->function->op == OP_OTHER;
    if (end->process == later->process || end->set != later->set ||
        (end_reads && end->type != ENTRY_OK) || (later_reads && later->type != ENTRY_OK))
        return;
    if (end->function->of_queue) {
        map_put(tied, 0); /* all of a queue's calls bear on each other, so any key will do */
    } else if (end_reads && later_reads) {
        add_missing(tied, elements_seen(parser, end), elements_seen(parser, later));
        add_missing(tied, elements_seen(parser, later), elements_seen(parser, end));
    } else if (end_reads || later_reads || end->element == later->element) {
        map_put(tied, (uint64_t)(end_reads ? later : end)->element);
    }
}

static bool search_tie(map *tied, const jepsen_entries *entries, const jepsen_parser *parser,
                       const jepsen_entry *first, const jepsen_entry *end) {
    while (first < end && first->turn == FIRST_INVOKE)
        first++;
    while (first < end && end[-1].turn == LAST_END)
        end--;
    if (end - first > LARGEST_TIE)
        return false;
    for (const jepsen_entry *invoke = first; invoke < end; invoke++)
        for (const jepsen_entry *ended = first; invoke->type == ENTRY_INVOKE && ended < invoke;
             ended++)
            if (ended->type == ENTRY_OK || ended->type == ENTRY_FAIL)
                add_shared(tied, parser, ended, &entries->items[invoke->partner]);
    return true;
}

bool find_tied_elements(const jepsen_entries *entries, entry_order order,
                        const jepsen_parser *parser, key_list *tied) {
    map found = {0};
    bool can_tell = true;
    for (jepsen_entry *first = entries->items, *end;
         can_tell && first < entries->items + entries->count; first = end) {
        end = end_of_tie(entries, first, order);
        can_tell = search_tie(&found, entries, parser, first, end);
    }
    MAP_EACH(each, &found)
        ARRAY_PUSH(tied, (int64_t)each->key);
    map_free(&found);
    sort_keys(tied);
    return can_tell;
}
