/* C11's memory, as RC11 defines it (Lahav et al., "Repairing Sequential Consistency in C/C++11"),
 * run with views.
 *
 * When an atomic store overwrites a value, that value gets a record. A view is a set of records,
 * and a thread whose view has one can no longer read that value. The thread that stores has it at
 * once. Others get it by reading a newer value, or by acquiring from a thread that has it:
 *
 *     A: data = 1 (relaxed)     record 0 says "data was 0";  A has {0}
 *     A: flag = 1 (release)     record 1 says "flag was 0";  A has {0, 1}, and releases {0}
 *     B: reads flag = 1         B has {1} if relaxed, so it may yet read data = 0;
 *                               {0, 1} if it acquires
 *
 * Data races use the same views. An access gets a record too, and a later one that conflicts with
 * it must have that record in its view.
 *
 * A return releases into a view that every invoke acquires.
 *
 * seq_cst accesses must fit one order, which need not be that in which they run. So a seq_cst store
 * gets a record of its own, and a view that has it says "that store comes before my next seq_cst
 * access", which then cannot take an older value. Say a seq_cst load does take a value from before
 * such a store. Then the load comes before that store, and so does all that came before the load:
 * each view that has the store's record gets those too. A seq_cst fence comes after all that has
 * run, and before all that has not. It works through one more view, `seq_cst`, which holds older
 * values only and so excuses no race. If no access is weaker, each can be ordered as it runs.
 *
 * An update may leave the value as it is, as when a spin lock is found taken. A schedule counts the
 * two stores as one value. A load of that value reads the earliest of them that it may: that gives
 * it the smallest view, with which it can do all that it could with a larger one.
 *
 * A record that every thread has says nothing, and is dropped. So when no operation runs there are
 * none. Invariant: a view that has a value's record has those of all older values of that field. */
#ifndef ENGINE_SEMANTICS_VIEWS_H
#define ENGINE_SEMANTICS_VIEWS_H

#include "engine/semantics/weak_access.h"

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

/* What a step_choice names an older value by: how many other values came after it. */
unsigned values_since(const view_memory *self, const view_record *older);

/* The uses that an access or a fence is an instance of. */
unsigned uses_of(const weak_access *job);

void views_choices(const view_memory *self, const weak_access *coming, choice_list *choices);
/* Puts the chosen value into the word. */
void views_begin(const view_memory *self, weak_access *job);
/* Whether memory is to keep what the access left in the word. */
bool views_end(view_memory *self, weak_access *job, bool stored);
void views_lock(view_memory *self, weak_access *job);
void views_fence(view_memory *self, const weak_access *job);
void views_allocate(view_memory *self, weak_access *job);
void views_free(view_memory *self, weak_access *job);
void views_use_guarded(view_memory *self, weak_access *job, bool stores);
void views_invoke(view_memory *self, uint32_t thread);
void views_return(view_memory *self, uint32_t thread);

/* Drops what no thread can notice. `may_invoke` says whether one that is idle may yet begin. */
void views_collect(view_memory *self, bool may_invoke);

#endif
