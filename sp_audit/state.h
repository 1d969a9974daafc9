/* The inside of the auditor, shared by its parts, the rules and the baselines. */
#ifndef SP_AUDIT_STATE_H
#define SP_AUDIT_STATE_H

#include "sp_audit/audit.h"
#include "sp_audit/keys.h"
#include "sp_audit/operation.h"

typedef struct {
    dated_event read;
    trace_value stored;
} contradiction;

struct auditor {
    symbol trace;
    shape form;
    const baseline *baseline; /* NULL if the structure has none */
    uint64_t now;             /* the index of the event being taken */
    image memory;
    key_index keys;
    operation_table operations;

    ARRAY(audited_operation *) active; /* updates, the running ones first */
    size_t running_updates;
    size_t marked_updates; /* running */
    size_t deleted_linked; /* nodes */
    bool has_deleted;      /* any, ever */
    char *astray;          /* a note on the first key that the baseline would not have found */
    audited_operation *solo;
    region scratch;

    property_set open; /* wanted, and not yet violated */
    algorithm_report result;
    struct history_checker *history;
    ARRAY(dated_event) recent; /* a ring */
    uint64_t first_invoke;     /* where set-up ends */
    ARRAY(char *) phrases;
    ARRAY(contradiction) contradictions; /* the first for each field name */
    map contradicted_names;
};

/* A counted event, as the rules see it. */
typedef struct {
    const event *what;
    audited_operation *by;
    image_place place;
    field_meaning field;
    visit *visit; /* NULL unless it is a read or a store */
    bool cleans_up;
} counted_event;

static inline structure_view view_of(const auditor *self) {
    return (structure_view){&self->memory, &self->keys};
}
static inline store_facts facts_of(const auditor *self, const counted_event *store) {
    return (store_facts){store->what, store->place.node, store->field, self->memory.replaced};
}

#endif
