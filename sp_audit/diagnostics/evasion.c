#include "sp_audit/diagnostics/evasion.h"

#include <inttypes.h>

static bool is_first(const sp_findings *self, evasion kind) {
    return !self->result.evasions[kind] && self->state->memory.root;
}

static void record(sp_findings *self, evasion kind, const audited_operation *by, const char *action,
                   const char *rest) {
    self->result.evasions[kind] = format_string(
        "%s %s %s (event %" PRIu64 ")", say_operation(self, by), action, rest, self->state->now);
}

void evasion_take_counted(sp_findings *self, const tracked_event *step) {
    audited_operation *by = step->by;
    by->has_counted = true;
    if (!step->place.field)
        return;
    const image_node *node = image_node_at(&self->state->memory, step->place.node);
    by->saw_key |= node->has_key ? node->key == by->op.key : step->field.role == ROLE_SLOT;
    if (is_update(by) && by->phase == UNMARKED && is_first(self, EVASION_UNMARKED))
        record(self, EVASION_UNMARKED, by, say_action(self, step->what), "outside any phase");
}

void evasion_take_reclaim(sp_findings *self, const tracked_event *step) {
    bool changes_keys = false;
    ARRAY_EACH(node, &self->state->memory.gained)
        changes_keys |= image_node_at(&self->state->memory, *node)->has_key;
    ARRAY_EACH(node, &self->state->memory.lost)
        changes_keys |= image_node_at(&self->state->memory, *node)->has_key;
    if (changes_keys && is_first(self, EVASION_RECLAIM))
        record(self, EVASION_RECLAIM, step->by, say_action(self, step->what),
               "as if for reclamation, but that links or unlinks a key");
}

static bool has_visited(const sp_findings *self, const audited_operation *by, node_ref node) {
    FIELD_EACH(field, &self->state->memory, node)
        if (map_find(&by->visit_of_field, image_field_ref(&self->state->memory, field)))
            return true;
    return false;
}

/* A parse must have visited one of the nodes that are in the region whatever the update's size. */
static void check_parse(sp_findings *self, const audited_operation *update, const char *action) {
    if (!update->region.count || update->phase == UNMARKED || !is_first(self, EVASION_NO_WALK))
        return;
    ARRAY_EACH(member, &update->region)
        if (member->least_size <= 1 && has_visited(self, update, member->node))
            return;
    record(self, EVASION_NO_WALK, update, action,
           "although its parse never got to the key's place");
}

void evasion_take_begin_modify(sp_findings *self, const audited_operation *update) {
    check_parse(self, update, "begins to modify");
}

void evasion_take_return(sp_findings *self, const audited_operation *done, trace_value result) {
    if (done->op.kind == OP_OTHER || result.kind != VALUE_BOOLEAN)
        return;
    if (!done->has_counted) {
        if (is_first(self, EVASION_NO_ACCESS))
            record(self, EVASION_NO_ACCESS, done, "returns", "without having read the structure");
    } else if (done->solo && done->phase == AFTER_PARSE) {
        check_parse(self, done, "fails");
    } else if (!is_update(done) && result.number && !done->saw_key &&
               is_first(self, EVASION_NO_WALK)) {
        record(self, EVASION_NO_WALK, done, "returns true", "without having met its key");
    }
}
