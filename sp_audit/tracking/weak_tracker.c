#include "sp_audit/tracking/weak_tracker.h"

typedef struct field_in_memory {
    trace_value value;
    uint32_t unflushed; /* stores to it, by all threads */
} field_in_memory;

typedef struct unflushed_store {
    trace_value value;
    field_ref field;
    uint32_t next; /* of its thread */
    uint32_t own;  /* in the newest of a field and a thread: how many those have */
} unflushed_store;

static uint64_t use_of(field_ref field, uint32_t thread) {
    return (uint64_t)field << 32 | thread;
}

static uint64_t number_at(const map *table, uint64_t key) {
    const map_entry *entry = map_find(table, key);
    return entry ? entry->number : 0;
}

/* Store buffers. */

static unflushed_store *store_at(const weak_tracker *self, const map *places, uint64_t key) {
    uint64_t place = number_at(places, key);
    return place ? &self->stores.items[place - 1] : NULL;
}

static void buffer_store(weak_tracker *self, const event *write, field_ref field) {
    uint64_t use = use_of(field, write->thread);
    const unflushed_store *before = store_at(self, &self->newest_of_use, use);
    uint32_t own = before ? before->own + 1 : 1;
    ARRAY_PUSH(&self->stores, (unflushed_store){write->value, field, .own = own});
    uint32_t place = (uint32_t)self->stores.count;
    if (number_at(&self->oldest_of_thread, write->thread))
        store_at(self, &self->newest_of_thread, write->thread)->next = place;
    else
        map_put(&self->oldest_of_thread, write->thread)->number = place;
    map_put(&self->newest_of_thread, write->thread)->number = place;
    map_put(&self->newest_of_use, use)->number = place;
    self->fields.items[field - 1].unflushed++;
    self->unflushed++;
}

static bool flush_store(weak_tracker *self, const event *flush, field_ref field) {
    const unflushed_store *oldest = store_at(self, &self->oldest_of_thread, flush->thread);
    if (!oldest || oldest->field != field || !same_word(oldest->value, flush->value))
        return false;
    map_put(&self->oldest_of_thread, flush->thread)->number = oldest->next;
    if (--store_at(self, &self->newest_of_use, use_of(field, flush->thread))->own == 0)
        map_remove(&self->newest_of_use, use_of(field, flush->thread));
    self->fields.items[field - 1].unflushed--;
    if (--self->unflushed == 0)
        self->stores.count = 0;
    return true;
}

static weak_judgement take_under_tso(weak_tracker *self, const event *next, field_ref field) {
    const field_in_memory *known = &self->fields.items[field - 1];
    const unflushed_store *own = store_at(self, &self->newest_of_use, use_of(field, next->thread));
    bool others_hold = known->unflushed > (own ? own->own : 0);
    bool overtakes = own && event_writes(next) && next->kind != EV_FLUSH;
    weak_judgement judged = {others_hold || overtakes, .due = own ? own->value : known->value};
    if (next->kind == EV_FLUSH && !flush_store(self, next, field))
        judged.impossible = "is not the oldest write in its thread's buffer";
    else if (next->stale && next->kind != EV_READ && (next->kind != EV_CAS || next->ok))
        judged.impossible = "is marked stale, but under tso no store goes behind another";
    else if (next->stale && !self->unflushed)
        judged.impossible = "is marked stale, but no buffer holds a write";
    else if (next->buffered)
        buffer_store(self, next, field);
    return judged;
}

/* Older values. */

static uint64_t holding_of(field_ref field, trace_value value) {
    uint64_t kind = (uint64_t)value.tag << 1 | (value.kind == VALUE_REFERENCE);
    return hash_more(hash_more(field, kind), (uint64_t)value.number);
}

static weak_judgement take_under_c11(weak_tracker *self, const event *next, field_ref field,
                                     uint64_t now) {
    trace_value newest = self->fields.items[field - 1].value;
    weak_judgement judged = {fails_spuriously(next), .due = newest};
    if (next->buffered || next->kind == EV_FLUSH) {
        judged.impossible = "needs a store buffer, and c11 has none";
        return judged;
    }
    if (next->stale && event_tells_value_seen(next)) {
        judged.due = value_seen_by(next);
        if (number_at(&self->overwritten, holding_of(field, judged.due)) <=
            number_at(&self->up_to_date, use_of(field, next->thread)))
            judged.impossible = "sees a value that the field has not held, or that this thread "
                                "must know to be overwritten";
    }
    if (event_stores_value(next))
        map_put(&self->overwritten, holding_of(field, next->stale ? next->value : newest))->number =
            now;
    if (!next->stale)
        map_put(&self->up_to_date, use_of(field, next->thread))->number = now;
    return judged;
}

/* A return releases and an invoke acquires. One whose outcome is unknown has not really returned.
 */
static void follow_operations(weak_tracker *self, const event *next) {
    if (next->kind == EV_INVOKE && self->running++ == 0) {
        map_free(&self->overwritten);
        map_free(&self->up_to_date);
    }
    self->running -= next->kind == EV_RETURN && next->value.kind != VALUE_UNKNOWN;
}

weak_judgement weak_tracker_take(weak_tracker *self, const event *next, field_ref field,
                                 uint64_t index) {
    if (self->model == MODEL_SC)
        return (weak_judgement){
            true, .impossible = "needs weak memory, and the header names no such \"memory_model\""};
    follow_operations(self, next);
    if (!field || event_is_locking(next))
        return (weak_judgement){0};
    if (field > self->fields.count)
        ARRAY_RESIZE(&self->fields, field);
    weak_judgement judged = self->model == MODEL_TSO ? take_under_tso(self, next, field)
                                                     : take_under_c11(self, next, field, index + 1);
    if (event_writes(next))
        self->fields.items[field - 1].value = next->value;
    judged.is_weak |= next->stale || judged.impossible;
    return judged;
}

void weak_tracker_free(weak_tracker *self) {
    ARRAY_FREE(&self->fields);
    ARRAY_FREE(&self->stores);
    map_free(&self->oldest_of_thread);
    map_free(&self->newest_of_thread);
    map_free(&self->newest_of_use);
    map_free(&self->overwritten);
    map_free(&self->up_to_date);
}
