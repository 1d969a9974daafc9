/* The records and views of views.h, and how they are kept. A record keeps its place until it is
 * dropped, and is then taken out of every view. */
#ifndef ENGINE_WEAK_VIEW_MEMORY_H
#define ENGINE_WEAK_VIEW_MEMORY_H

#include "engine/weak/weak_access.h"

enum { VIEW_LIMBS = 8, MAX_RECORDS = 64 * VIEW_LIMBS };

/* A bit for each place in `records`. */
typedef struct {
    uint64_t limbs[VIEW_LIMBS];
} record_view;

typedef enum {
    RECORD_UNUSED,
    RECORD_SEQ_CST_STORE,
    RECORD_OLDER_VALUE,
    RECORD_ATOMIC_LOAD,
    RECORD_ATOMIC_STORE,
    RECORD_PLAIN_LOAD,
    RECORD_PLAIN_STORE,
} record_kind;

typedef struct {
    cset_word address;
    uint32_t size;
    uint8_t kind;
    /* The rest is for an older value. A seq_cst store has the age of the value that it stored. */
    bool was_updated;  /* the next store was an update of it, so none can go between the two */
    bool was_repeated; /* and that update stored the same value */
    uint16_t age;      /* 1 if the newest store came right after it */
    cset_word value;
    record_view released;
} view_record;

/* Whose a released view is, if not that of a thread's latest release store to the field. With an
 * age added to the last, it is what comes before the seq_cst accesses to that value. */
enum { BY_READERS = UINT16_MAX - 1, BY_NEWEST_STORE, BY_SEQ_CST };

typedef struct {
    cset_word address;
    uint32_t size, by;
    record_view view; /* never empty */
} released_view;

typedef struct {
    bool is_running;
    record_view now;
    record_view acquirable; /* what its next acquire fence adds */
    record_view fenced;     /* as of its last release fence */
} thread_views;

/* Zeroed, it is empty. */
typedef struct {
    ARRAY(view_record) records;
    ARRAY(released_view) releases;
    ARRAY(thread_views) threads;
    record_view returned, seq_cst;
    uint16_t oldest_kept; /* the greatest age, or 0 for no limit */
    bool met_age_limit;
    bool forgot; /* a record, for want of room */
} view_memory;

static inline bool view_has(const record_view *self, size_t record) {
    return self->limbs[record / 64] >> record % 64 & 1;
}

static inline void view_add(record_view *self, size_t record) {
    self->limbs[record / 64] |= (uint64_t)1 << record % 64;
}

static inline void view_join(record_view *self, const record_view *more) {
    for (unsigned limb = 0; limb < VIEW_LIMBS; limb++)
        self->limbs[limb] |= more->limbs[limb];
}

static inline void view_keep_within(record_view *self, const record_view *allowed) {
    for (unsigned limb = 0; limb < VIEW_LIMBS; limb++)
        self->limbs[limb] &= allowed->limbs[limb];
}

static inline void view_take_out(record_view *self, const record_view *gone) {
    for (unsigned limb = 0; limb < VIEW_LIMBS; limb++)
        self->limbs[limb] &= ~gone->limbs[limb];
}

static inline bool view_is_within(const record_view *self, const record_view *other) {
    uint64_t beyond = 0;
    for (unsigned limb = 0; limb < VIEW_LIMBS; limb++)
        beyond |= self->limbs[limb] & ~other->limbs[limb];
    return !beyond;
}

static inline bool view_is_empty(const record_view *self) {
    return view_is_within(self, &(record_view){0});
}

typedef void view_visitor(record_view *each, void *context);

static inline void visit_views(view_memory *self, view_visitor *visit, void *context) {
    ARRAY_EACH(record, &self->records)
        visit(&record->released, context);
    ARRAY_EACH(release, &self->releases)
        visit(&release->view, context);
    ARRAY_EACH(thread, &self->threads) {
        visit(&thread->now, context);
        visit(&thread->acquirable, context);
        visit(&thread->fenced, context);
    }
    visit(&self->returned, context);
    visit(&self->seq_cst, context);
}

static inline size_t place_of_record(const view_memory *self, const view_record *record) {
    return (size_t)(record - self->records.items);
}

static inline bool record_touches(const view_record *record, const weak_access *job) {
    return record->kind && bytes_overlap(record->address, record->size, job->address, job->size);
}

static inline bool is_older_value_of(const view_record *record, const weak_access *job) {
    return record->kind == RECORD_OLDER_VALUE && record->address == job->address &&
           record->size == job->size;
}

static inline bool is_seq_cst_store_at(const view_record *record, cset_word address) {
    return record->kind == RECORD_SEQ_CST_STORE && record->address == address;
}

size_t add_record(view_memory *self, const view_record *fresh);
void drop_records(view_memory *self, record_view gone);
/* An access makes at most three records. Loads of atomics go first, since they seldom race, and
 * then the oldest values. Forgetting takes behaviours away, and adds none. */
void make_room(view_memory *self);
view_record *value_of_age(const view_memory *self, const weak_access *job, unsigned age);
/* What a step_choice names an older value by: how many other values came after it. */
unsigned values_since(const view_memory *self, const view_record *older);
record_view records_of_kind(const view_memory *self, record_kind kind);
/* The values of the field that came before the one of that age. */
record_view older_than(const view_memory *self, const weak_access *job, unsigned age);
/* For the stores from that age on, when a later one comes or goes. */
void shift_ages(view_memory *self, const weak_access *job, unsigned from_age, int by);
record_view released_by(const view_memory *self, const weak_access *job, uint32_t by);
void set_released(view_memory *self, const weak_access *job, uint32_t by, const record_view *view);
void drop_empty_releases(view_memory *self);

#endif
