#include "sp_audit/evasion.h"

#include <inttypes.h>

#include "sp_audit/evidence.h"

static bool is_new(const auditor *self, evasion kind) {
    return !self->result.evasions[kind] && self->memory.root;
}

static void tell(auditor *self, evasion kind, const audited_operation *by, const char *deed,
                 const char *rest) {
    self->result.evasions[kind] = format_string("%s %s %s (event %" PRIu64 ")",
                                                say_operation(self, by), deed, rest, self->now);
}

void evasion_take_counted(auditor *self, const counted_event *step) {
    audited_operation *by = step->by;
    by->has_counted = true;
    if (!step->place.field)
        return;
    const image_node *node = image_node_at(&self->memory, step->place.node);
    by->saw_key |= node->has_key ? node->key == by->task.key : step->field.role == ROLE_SLOT;
    if (is_update(by) && by->phase == UNMARKED && is_new(self, EVASION_UNMARKED))
        tell(self, EVASION_UNMARKED, by, say_deed(self, step->what), "outside any phase");
}

void evasion_take_reclaim(auditor *self, const counted_event *step) {
    bool changes_keys = false;
    ARRAY_EACH(node, &self->memory.gained)
        changes_keys |= image_node_at(&self->memory, *node)->has_key;
    ARRAY_EACH(node, &self->memory.lost)
        changes_keys |= image_node_at(&self->memory, *node)->has_key;
    if (changes_keys && is_new(self, EVASION_RECLAIM))
        tell(self, EVASION_RECLAIM, step->by, say_deed(self, step->what),
             "as if for reclamation, but that links or unlinks a key");
}

static bool has_visited(const auditor *self, const audited_operation *by, node_ref node) {
    FIELD_EACH(field, &self->memory, node)
        if (map_find(&by->visit_of_field, (uint64_t)(field - self->memory.fields.items) + 1))
            return true;
    return false;
}

/* Any update needs the nodes of its region that the least size calls for, so it must meet one. */
static void check_parse(auditor *self, const audited_operation *update, const char *deed) {
    if (!update->region.count || update->phase == UNMARKED || !is_new(self, EVASION_NO_WALK))
        return;
    ARRAY_EACH(member, &update->region)
        if (member->least_size <= 1 && has_visited(self, update, member->node))
            return;
    tell(self, EVASION_NO_WALK, update, deed, "although its parse never got to the key's place");
}

void evasion_take_begin_modify(auditor *self, const audited_operation *update) {
    check_parse(self, update, "begins to modify");
}

void evasion_take_return(auditor *self, const audited_operation *done, trace_value result) {
    if (done->task.kind == OP_OTHER || result.kind != VALUE_BOOLEAN)
        return;
    if (!done->has_counted) {
        if (is_new(self, EVASION_NO_ACCESS))
            tell(self, EVASION_NO_ACCESS, done, "returns", "without having read the structure");
    } else if (done->solo && done->phase == AFTER_PARSE) {
        check_parse(self, done, "fails");
    } else if (!is_update(done) && result.number && !done->saw_key &&
               is_new(self, EVASION_NO_WALK)) {
        tell(self, EVASION_NO_WALK, done, "returns true", "without having met its key");
    }
}
