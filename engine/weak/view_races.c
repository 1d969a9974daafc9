#include "engine/weak/view_races.h"

enum { MANY_RECORDS = 32 };

static bool is_store(record_kind kind) {
    return kind == RECORD_ATOMIC_STORE || kind == RECORD_PLAIN_STORE;
}

static bool conflict(record_kind one, record_kind other) {
    return (is_store(one) || is_store(other)) &&
           (one >= RECORD_PLAIN_LOAD || other >= RECORD_PLAIN_LOAD);
}

static bool may_conflict_later(record_kind kind, unsigned uses) {
    return kind == RECORD_PLAIN_STORE || uses & USE_PLAIN_STORE ||
           uses & (kind == RECORD_PLAIN_LOAD     ? USE_ATOMIC_STORE
                   : kind == RECORD_ATOMIC_STORE ? USE_PLAIN_LOAD
                                                 : 0);
}

void find_race(const view_memory *self, weak_access *job, record_kind kind) {
    uint32_t narrowest = UINT32_MAX;
    ARRAY_EACH(record, &self->records)
        if (record->kind > RECORD_OLDER_VALUE && record_touches(record, job) &&
            record->size < narrowest && conflict(record->kind, kind) &&
            !view_has(&self->threads.items[job->thread].now, place_of_record(self, record))) {
            narrowest = record->size;
            job->racing_record = (uint32_t)place_of_record(self, record) + 1;
        }
}

typedef struct {
    size_t record;
    unsigned views;
} view_count;

static void count_if_has(record_view *each, void *context) {
    view_count *count = context;
    count->views += view_has(each, count->record);
}

static bool is_seen_only_by(view_memory *self, const view_record *record, uint32_t thread) {
    view_count count = {place_of_record(self, record), 0};
    if (!view_has(&self->threads.items[thread].now, count.record))
        return false;
    visit_views(self, count_if_has, &count);
    return count.views == 1;
}

/* A plain store that no release has come after, such as a node's allocation, races with all that
 * its thread's later accesses to those bytes would. */
static bool is_covered(view_memory *self, const weak_access *job) {
    ARRAY_EACH(record, &self->records)
        if (record->kind == RECORD_PLAIN_STORE && record->address <= job->address &&
            record->address + record->size >= job->address + job->size &&
            is_seen_only_by(self, record, job->thread))
            return true;
    return false;
}

/* When records get many, a walk along an array makes one that grows. */
static bool extends_record(view_memory *self, const weak_access *job, record_kind kind) {
    if (self->records.count < MANY_RECORDS)
        return false;
    ARRAY_EACH(record, &self->records)
        if (record->kind == kind && record->address + record->size == job->address &&
            node_at(record->address) == node_at(job->address) &&
            is_seen_only_by(self, record, job->thread)) {
            record->size += job->size;
            return true;
        }
    return false;
}

void record_access(view_memory *self, weak_access *job, record_kind kind) {
    record_view *now = &self->threads.items[job->thread].now;
    if (!may_conflict_later(kind, job->uses) ||
        (!job->names_races && (is_covered(self, job) || extends_record(self, job, kind))))
        return;
    record_view replaced = {0};
    ARRAY_EACH(record, &self->records)
        if (record->kind > RECORD_OLDER_VALUE && record->address == job->address &&
            record->size == job->size && (record->kind == kind || kind == RECORD_PLAIN_STORE) &&
            view_has(now, place_of_record(self, record)) &&
            place_of_record(self, record) + 1 != job->racing_record)
            view_add(&replaced, place_of_record(self, record));
    drop_records(self, replaced);
    size_t place = add_record(self, &(view_record){job->address, job->size, .kind = (uint8_t)kind});
    view_add(now, place);
    job->access_record = (uint32_t)place + 1;
}

void check_and_record(view_memory *self, weak_access *job, record_kind kind) {
    if (!job->seeks_races)
        return;
    find_race(self, job, kind);
    record_access(self, job, kind);
}
