#include "sp_audit/inference/inference.h"

#include <assert.h>

enum { MOST_LOCKS = 255 };

static node_ref referent(const image *memory, trace_value value) {
    return value.kind == VALUE_REFERENCE ? image_find_node(memory, value.number) : 0;
}

/* A node of the structure proper, as opposed to a handle or a record. */
static bool is_element(const image *memory, node_ref node) {
    FIELD_EACH(field, memory, node)
        if (field->meaning.role == ROLE_LINK || field->meaning.role == ROLE_SLOT)
            return true;
    return image_node_at(memory, node)->has_key;
}

/* The root, or a handle that the root points to. */
static bool holds_structure(const image *memory, node_ref node) {
    if (image_node_at(memory, node)->root)
        return true;
    if (is_element(memory, node))
        return false;
    for (field_ref in = image_node_at(memory, node)->first_in; in;
         in = image_field_at(memory, in)->later_in)
        if (image_node_at(memory, image_field_at(memory, in)->node)->root)
            return true;
    return false;
}

static bool is_at_link(const image *memory, const store_facts *access) {
    const image_node *node = image_node_at(memory, access->node);
    if (access->field.role == ROLE_LINK || access->field.role == ROLE_BUCKET)
        return true;
    return memory->shape->links.count ? holds_structure(memory, access->node)
                                      : node->linked || node->has_key;
}

static bool follows_link(const image *memory, const store_facts *read) {
    value_kind kind = read->what->value.kind;
    return (kind == VALUE_REFERENCE || kind == VALUE_NULL) && is_at_link(memory, read);
}

static bool arrives(const inference_facts *facts) {
    const image *memory = facts->now.memory;
    const store_facts *read = &facts->access;
    trace_value seen = read->what->value;
    if (facts->baseline->is_place(memory, read->node, facts->op.key))
        return true;
    if (read->field.role == ROLE_SLOT)
        return seen.kind == VALUE_INTEGER && seen.number == facts->op.key;
    if (!follows_link(memory, read))
        return false;
    node_ref to = seen.tag & memory->shape->null_tag ? 0 : referent(memory, seen);
    if (read->field.role != ROLE_LINK || !facts->baseline->is_last_link)
        return !to;
    return facts->baseline->is_last_link(memory, read, to, facts->op.key);
}

/* A pointer to the key's own place, or to the tail, is read only to compare with. */
static bool is_back_at_root(const inference_facts *facts) {
    const image *memory = facts->now.memory;
    node_ref to = referent(memory, facts->access.what->value);
    if (!to || facts->baseline->is_place(memory, to, facts->op.key))
        return false;
    if (structures[memory->shape->structure].has_buckets)
        return facts->access.field.role == ROLE_BUCKET;
    return is_element(memory, to) && holds_structure(memory, facts->access.node);
}

/* In a tree an update that has failed reads links to help its rival, and keys only to walk. */
static bool walks_on(const inference_facts *facts) {
    const image *memory = facts->now.memory;
    if (structures[memory->shape->structure].is_tree)
        return facts->access.field.role == ROLE_KEY || is_back_at_root(facts);
    return follows_link(memory, &facts->access);
}

/* A successful store after which a deleted node is gone, or nearer to it; or a CAS that would have
 * taken one out. */
static bool unlinks_deleted(const inference_facts *facts) {
    const image *memory = facts->now.memory;
    const event *store = facts->access.what;
    if (facts->unlinked_deleted)
        return true;
    if (event_writes(store)) {
        return !victim_of(facts->baseline, facts->now, &facts->op, &facts->access) &&
               facts->baseline->helps_to_unlink &&
               facts->baseline->helps_to_unlink(memory, &facts->access);
    }
    node_ref expected = store->kind == EV_CAS ? referent(memory, store->expect) : 0;
    return expected && image_node_at(memory, expected)->deleted && !facts->stores_own &&
           referent(memory, store->value) != expected;
}

/* Linking a new node is a modification wherever the walk has got to, as after a scan of an array
 * that found nothing. */
static bool begins_modify(const phase_inference *self, const inference_facts *facts) {
    const event *next = facts->access.what;
    if (next->kind == EV_ALLOC || next->kind == EV_LOCK || next->kind == EV_TRYLOCK)
        return self->arrived;
    if (!event_is_store(next) || next->kind == EV_UNLOCK)
        return false;
    if (facts->stores_own && is_at_link(facts->now.memory, &facts->access))
        return true;
    return self->arrived && !unlinks_deleted(facts);
}

static bool has_failed(const phase_inference *self) {
    return self->tried && !self->changed && !self->locks_held;
}

/* Of a read. An update that holds a lock may walk again to validate, and one that has changed
 * something to tidy up. So for those it is a restart only if it has let a lock go unused. */
static bool restarts(const phase_inference *self, const inference_facts *facts) {
    if (has_failed(self))
        return walks_on(facts);
    bool gave_up = self->unused_lock && self->let_go;
    bool is_idle =
        !self->locks_held && (facts->phase == MODIFYING ? !self->changed : self->arrived);
    return (gave_up || is_idle) && is_back_at_root(facts);
}

static void note_store(phase_inference *self, const inference_facts *facts, bool modifying) {
    const event *store = facts->access.what;
    bool acquires = store->kind == EV_LOCK || (store->kind == EV_TRYLOCK && store->ok);
    if (acquires)
        self->locks_held += self->locks_held < MOST_LOCKS;
    else if (store->kind == EV_UNLOCK)
        self->locks_held -= self->locks_held > 0;
    if (!modifying)
        return;
    self->tried = !event_writes(store);
    self->lingered = false;
    self->let_go = event_is_locking(store) && !acquires;
    if (store->kind != EV_UNLOCK)
        self->unused_lock = event_is_locking(store);
    if (event_writes(store) && !self->changed)
        self->changed = !unlinks_deleted(facts) || self->locks_held;
}

bool inference_reads_memory(const event *next) {
    return event_is_access(next) && !event_is_locking(next);
}

static unsigned steps_between(operation_phase from, operation_phase to) {
    unsigned steps = 1;
    for (from = next_phase(from); from != to; from = next_phase(from))
        steps++;
    return steps;
}

static phase_change take_read(phase_inference *self, const inference_facts *facts) {
    phase_change change = {facts->phase == UNMARKED, false};
    if (restarts(self, facts)) {
        change = (phase_change){steps_between(facts->phase, PARSING), self->lingered};
        *self = (phase_inference){.begun = true, .changed = self->changed};
    }
    self->lingered = has_failed(self);
    self->arrived = self->arrived || arrives(facts);
    return change;
}

phase_change infer_phase(phase_inference *self, const inference_facts *facts) {
    const event *next = facts->access.what;
    operation_phase phase = facts->phase;
    assert(self->begun ? phase == PARSING || phase == MODIFYING : phase == UNMARKED);
    self->begun = true;
    /* Where another kind of operation is going is unknown. */
    self->arrived |= facts->op.kind == OP_OTHER;
    if (next->kind == EV_READ)
        return take_read(self, facts);
    bool modifying = phase == MODIFYING || begins_modify(self, facts);
    if (event_is_store(next))
        note_store(self, facts, modifying);
    operation_phase due = modifying ? MODIFYING : PARSING;
    return (phase_change){due == phase ? 0 : steps_between(phase, due), false};
}
