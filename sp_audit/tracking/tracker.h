/* Follows a trace, and knows at each event what the terms of cset-properties(7) refer to: which
 * events are counted, which nodes are logically deleted, which stores clean up, and which updates
 * are active, solo, or rivals. It gives no verdicts.
 *
 * Say A's delete 20 marks node 20 and returns, and then B's insert 25 unlinks that node. The mark
 * makes 20 logically deleted, a victim of A's delete. That delete stays active after its return,
 * as long as 20 is linked, so B's insert is not solo and has it as a rival. B's store cleans up,
 * and ends A's activity.
 *
 * `active` holds every active update, the running ones first, and each knows its place there. When
 * one stops being active, each running update with phase marks keeps a summary of it as a past
 * rival, and its record is used again. */
#ifndef SP_AUDIT_TRACKING_TRACKER_H
#define SP_AUDIT_TRACKING_TRACKER_H

#include "sp_audit/tracking/operation.h"

typedef struct {
    shape form;
    const baseline *baseline; /* NULL if the structure has none; then no update is tracked */
    uint64_t now;             /* the index of the event being taken */
    image memory;
    key_index keys;
    operation_table operations;

    ARRAY(audited_operation *) active;
    size_t running_updates;
    size_t marked_updates; /* of those that are running */
    size_t deleted_linked; /* how many nodes are both */
    bool has_deleted;      /* any node, ever */
    audited_operation *solo;
    region scratch;
} sp_tracker;

/* An event that the image has taken, as the rules see it. */
typedef struct {
    const event *what;
    audited_operation *by; /* NULL outside an operation */
    image_place place;
    field_meaning field;
    visit *visit; /* NULL unless it is a counted read or store */
    bool cleans_up;
} tracked_event;

static inline structure_view view_of(const sp_tracker *self) {
    return (structure_view){&self->memory, &self->keys};
}
static inline store_facts facts_of(const sp_tracker *self, const tracked_event *store) {
    return (store_facts){store->what, store->place.node, store->field, self->memory.replaced};
}

static inline bool is_own_node(const sp_tracker *self, const audited_operation *by, node_ref node) {
    return node && image_node_at(&self->memory, node)->allocator == by->invoke.index + 1;
}

audited_operation *tracker_invoke(sp_tracker *self, const event *invoke);
void tracker_return(sp_tracker *self, audited_operation *update);
/* What an allocation or a write, by anyone, did to the structure. True if it unlinked a node that
 * was logically deleted. */
bool tracker_follow(sp_tracker *self, const tracked_event *change);
/* An operation's access, allocation or wait. If the rules are to judge it, this completes `step`
 * and returns true. */
bool tracker_count(sp_tracker *self, tracked_event *step);
/* An insert has succeeded without a new node, so it may have brought a deleted one back. */
void tracker_revive(sp_tracker *self, int64_t key);
void tracker_free(sp_tracker *self);

rival as_rival(const audited_operation *other, const audited_operation *update);

#endif
