/* What the auditor remembers of the operations that are running or still active. */
#ifndef SP_AUDIT_TRACKING_OPERATION_H
#define SP_AUDIT_TRACKING_OPERATION_H

#include "sp_audit/baselines/baseline.h"
#include "sp_audit/definitions/rules.h"
#include "sp_audit/inference/inference.h"

typedef struct {
    event what;
    uint64_t index;
} dated_event;

/* What one operation has done at one location. */
typedef struct {
    bool was_read;
    uint32_t writes_known; /* the field's `writes` at the first read, plus this thread's since */
    uint32_t looks;
    uint64_t looked;       /* when last; this and `accessed` are 0 for never */
    trace_value last_seen; /* by that look */
    uint64_t accessed;     /* when last, cleaning-up stores aside */
} visit;

/* Another update that was active at the same time. */
typedef struct {
    sp_operation update;
    uint64_t invoked;
    uint32_t thread;
    bool met; /* the two updates' footprints share a node */
} rival;

/* The counts of the current traversal. A visit from before `began` belongs to an earlier one. */
typedef struct {
    uint64_t began;
    bool is_case;         /* it has been counted as one */
    uint32_t level;       /* one more than the lowest of a skip list's that it has been on */
    uint64_t descended;   /* when it came to that level */
    uint64_t last_change; /* when a look last saw something else than the one before it there */
    node_ref node;        /* the one accessed last */
    node_ref node_before;
    uint64_t arrived; /* when it came to `node` */
} traversal;

/* An event that is a violation only if the update stays solo, and depending on its result. */
typedef struct {
    dated_event cause;
    uint32_t least_size; /* with which the store would lie in the region */
} tentative_violation;
typedef ARRAY(tentative_violation) tentative_list;

typedef struct {
    sp_operation op;
    dated_event invoke;
    operation_phase phase;
    phase_inference inference;
    bool running, solo;
    bool has_counted;  /* it has had a counted event */
    bool key_in_place; /* a solo delete's region holds its key */
    bool saw_key;      /* a search has accessed a node with its key */

    map visit_of_field;
    ARRAY(visit) visits;
    traversal walk;
    uint64_t began_modify;
    store_counts stores;
    bool made_node; /* with a key, in this modify phase */
    region region;  /* while it is solo */
    tentative_list if_false, if_true;
    map footprint; /* every node that has been in its region */

    node_list victims;        /* the nodes that it logically deleted */
    uint32_t victims_linked;  /* after its return */
    ARRAY(rival) past_rivals; /* no longer active, but they were since its latest parse began */
    size_t distinct_rivals;   /* how many there were when repeats were last dropped */
    size_t place_in_active;
} audited_operation;

enum { FIRST_THREADS = 16 };

/* A zeroed table is empty. Operations keep their addresses. */
typedef struct {
    ARRAY(audited_operation *) all;
    ARRAY(audited_operation *) spare;
    audited_operation *of_first[FIRST_THREADS]; /* most traces need no map */
    map of_thread;                              /* for the other threads */
} operation_table;

/* The thread's running operation, or NULL. */
static inline audited_operation *operation_of(const operation_table *table, uint32_t thread) {
    if (thread < FIRST_THREADS)
        return table->of_first[thread];
    const map_entry *entry = map_find(&table->of_thread, thread);
    return entry ? entry->pointer : NULL;
}
/* False if the event does not fit the thread's operation, which may be NULL, and its phase. */
bool operation_admits(const audited_operation *current, const event *next, problem *why);
audited_operation *operation_start(operation_table *table, const event *invoke, uint64_t index);
void operation_return(operation_table *table, audited_operation *done);
/* Once it has returned and is no longer active. */
void operation_forget(operation_table *table, audited_operation *done);
void operation_table_free(operation_table *table);

/* The address holds until the next call. */
visit *operation_visit(audited_operation *self, field_ref field);

/* An operation that is none of the set's three may change anything, so it counts as an update. */
static inline bool is_update(const audited_operation *self) {
    return self->op.kind != OP_SEARCH;
}

#endif
