#include "engine/weak/view_memory.h"

/* Records. */

static void take_out_of(record_view *each, void *gone) {
    view_take_out(each, gone);
}

void drop_empty_releases(view_memory *self) {
    for (size_t i = self->releases.count; i-- > 0;)
        if (view_is_empty(&self->releases.items[i].view))
            self->releases.items[i] = self->releases.items[--self->releases.count];
}

void drop_records(view_memory *self, record_view gone) {
    if (view_is_empty(&gone))
        return;
    ARRAY_EACH(record, &self->records)
        if (view_has(&gone, place_of_record(self, record)))
            *record = (view_record){0};
    while (self->records.count && !ARRAY_LAST(&self->records).kind)
        self->records.count--;
    visit_views(self, take_out_of, &gone);
    drop_empty_releases(self);
}

void make_room(view_memory *self) {
    size_t used = 0;
    uint16_t oldest = 0;
    bool has_atomic_loads = false;
    for (size_t i = 0; self->records.count + 3 > MAX_RECORDS && i < self->records.count; i++) {
        const view_record *record = &self->records.items[i];
        used += record->kind != RECORD_UNUSED;
        oldest = record->age > oldest ? record->age : oldest;
        has_atomic_loads |= record->kind == RECORD_ATOMIC_LOAD;
    }
    if (used + 3 <= MAX_RECORDS)
        return;
    record_view gone = {0};
    ARRAY_EACH(record, &self->records)
        if (has_atomic_loads ? record->kind == RECORD_ATOMIC_LOAD : record->age >= (oldest + 1) / 2)
            view_add(&gone, place_of_record(self, record));
    drop_records(self, gone);
    self->forgot = true;
    make_room(self);
}

size_t add_record(view_memory *self, const view_record *fresh) {
    size_t place = 0;
    while (place < self->records.count && self->records.items[place].kind)
        place++;
    assert(place < MAX_RECORDS);
    if (place == self->records.count)
        ARRAY_RESIZE(&self->records, place + 1);
    self->records.items[place] = *fresh;
    return place;
}

view_record *value_of_age(const view_memory *self, const weak_access *job, unsigned age) {
    ARRAY_EACH(record, &self->records)
        if (is_older_value_of(record, job) && record->age == age)
            return record;
    return NULL;
}

unsigned values_since(const view_memory *self, const view_record *older) {
    unsigned count = 0;
    ARRAY_EACH(record, &self->records)
        count += record->kind == RECORD_OLDER_VALUE && record->address == older->address &&
                 record->size == older->size && record->age <= older->age && !record->was_repeated;
    return count;
}

record_view records_of_kind(const view_memory *self, record_kind kind) {
    record_view all = {0};
    ARRAY_EACH(record, &self->records)
        if (record->kind == kind)
            view_add(&all, place_of_record(self, record));
    return all;
}

record_view older_than(const view_memory *self, const weak_access *job, unsigned age) {
    record_view older = {0};
    ARRAY_EACH(record, &self->records)
        if (record->kind == RECORD_OLDER_VALUE && record_touches(record, job) &&
            (record->age > age || !is_older_value_of(record, job)))
            view_add(&older, place_of_record(self, record));
    return older;
}

void shift_ages(view_memory *self, const weak_access *job, unsigned from_age, int by) {
    ARRAY_EACH(record, &self->records)
        if ((is_older_value_of(record, job) || is_seq_cst_store_at(record, job->address)) &&
            record->age >= from_age)
            record->age = (uint16_t)(record->age + by);
    ARRAY_EACH(release, &self->releases)
        if (release->address == job->address && release->by >= BY_SEQ_CST + from_age)
            release->by += (uint32_t)by;
}

/* Released views. */

record_view released_by(const view_memory *self, const weak_access *job, uint32_t by) {
    record_view all = {0};
    ARRAY_EACH(release, &self->releases)
        if (release->by == by &&
            bytes_overlap(release->address, release->size, job->address, job->size))
            view_join(&all, &release->view);
    return all;
}

void set_released(view_memory *self, const weak_access *job, uint32_t by, const record_view *view) {
    for (size_t i = self->releases.count; i-- > 0;) {
        const released_view *release = &self->releases.items[i];
        if (release->by == by && release->address >= job->address &&
            release->address + release->size <= job->address + job->size)
            self->releases.items[i] = self->releases.items[--self->releases.count];
    }
    if (!view_is_empty(view))
        ARRAY_PUSH(&self->releases, (released_view){job->address, job->size, by, *view});
}
