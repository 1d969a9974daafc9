#include "sp_audit/rules/traversal.h"

#include <inttypes.h>

/* Visits up to this time are not held against a traversal. In a skip list it meets the same nodes
 * again on each level, and only their links tell one level from another. */
static uint64_t ignored_until(const tracked_event *step) {
    const traversal *walk = &step->by->walk;
    return walk->descended && step->field.role != ROLE_LINK ? walk->descended : walk->began;
}

static trace_value value_seen(const event *look) {
    if (look->kind == EV_TRYLOCK)
        return (trace_value){.kind = VALUE_BOOLEAN, .number = look->ok};
    return value_seen_by(look);
}

/* Plain C's globals and handles are nodes only for want of another place: reading `tail` or
 * `set->levels` takes a walk nowhere. A header with `entries` tells them from the structure. */
static bool consults_handle(const sp_findings *self, const tracked_event *step) {
    const image *memory = &self->state->memory;
    if (!self->state->form.entries.count || step->what->kind != EV_READ ||
        (step->field.role != ROLE_NONE && step->field.role != ROLE_ENTRY))
        return false;
    const image_node *node = image_node_at(memory, step->place.node);
    if (node->root || node->has_key)
        return node->root;
    FIELD_EACH(field, memory, step->place.node)
        if (field->meaning.role == ROLE_ENTRY)
            return true;
    return false;
}

/* SP2. Any change that the traversal sees, anywhere, starts all counts again. */
static void judge_look(sp_findings *self, const tracked_event *look, bool is_aside) {
    traversal *walk = &look->by->walk;
    visit *here = look->visit;
    trace_value sight = value_seen(look->what);
    bool looked_before = here->looked > ignored_until(look);
    bool has_moved_on = is_aside && here->looked < walk->arrived;
    if (looked_before && !same_value(sight, here->last_seen))
        walk->last_change = self->state->now;
    bool counts_on = looked_before && !has_moved_on && here->looked >= walk->last_change;
    here->looks = counts_on ? here->looks + 1 : 1;
    here->looked = self->state->now;
    here->last_seen = sight;
    if (here->looks > MAX_LOOKS)
        report_violation(
            self, (sp_violation){.rule = SP2, .by = look->by},
            "looks at %s for the ninth time, and has seen nothing change. It is spinning "
            "until another thread moves, and a traversal should never have to wait.",
            say_location(self, look->what));
}

static void follow_nodes(const sp_findings *self, const tracked_event *step) {
    traversal *walk = &step->by->walk;
    if (step->place.node != walk->node) {
        walk->node_before = walk->node;
        walk->node = step->place.node;
        walk->arrived = self->state->now;
    }
}

/* SP3. */
static void judge_back_step(sp_findings *self, const tracked_event *step) {
    const traversal *walk = &step->by->walk;
    uint64_t before = step->visit->accessed;
    step->visit->accessed = self->state->now;
    if (before > ignored_until(step) && before < walk->arrived)
        report_violation(self, (sp_violation){.rule = SP3, .by = step->by, .related = before},
                         "steps back: it %s, where it already was at event %" PRIu64
                         ", after moving on to node %s. A traversal should only go forward.",
                         say_action(self, step->what), before, say_node(self, walk->node_before));
}

static const char *say_purpose(sp_findings *self, const tracked_event *store) {
    text words = {0};
    if (store->cleans_up && self->state->memory.lost.count)
        text_add(&words, ", to unlink the deleted node %s",
                 say_node(self, self->state->memory.lost.items[0]));
    else if (store->cleans_up && event_writes(store->what))
        text_add_string(&words, ", to help unlink a deleted node");
    else if (store->cleans_up)
        text_add_string(&words, ", but another thread got there first");
    return say_text(self, &words);
}

static void judge_event(sp_findings *self, const tracked_event *step) {
    property_set violated =
        self->open & traversal_violations(step->by->op.kind, step->what, step->cleans_up);
    if (has_property(violated, SP1))
        report_violation(self, (sp_violation){.rule = SP1, .by = step->by},
                         "%s%s. A search should only read.", say_action(self, step->what),
                         say_purpose(self, step));
    if (has_property(violated, SP2))
        report_violation(
            self, (sp_violation){.rule = SP2, .by = step->by},
            "%s while it is looking for its key, so a slow thread can hold it up. A traversal "
            "should never have to wait.",
            say_action(self, step->what));
    if (has_property(violated, SP4))
        report_violation(
            self, (sp_violation){.rule = SP4, .by = step->by},
            "allocates a node while it is still looking for its key. Only a modify phase "
            "should allocate.");
    if (has_property(violated, SP5))
        report_violation(
            self, (sp_violation){.rule = SP5, .by = step->by},
            "%s in its parse phase. A parse may store only to unlink a deleted node, and this "
            "store does not.",
            say_action(self, step->what));
}

static void follow_levels(const sp_findings *self, const tracked_event *step) {
    traversal *walk = &step->by->walk;
    if (!walk->level || step->field.index + 1 < walk->level) {
        walk->descended = walk->level ? self->state->now : 0;
        walk->level = step->field.index + 1;
    }
}

void judge_traversal(sp_findings *self, const tracked_event *step) {
    if (step->field.role == ROLE_LINK && structures[self->state->form.structure].has_levels)
        follow_levels(self, step);
    if (!step->by->walk.is_case)
        count_cases(self, traversal_cases(step->by->op.kind));
    step->by->walk.is_case = true;
    judge_event(self, step);
    bool is_aside = consults_handle(self, step);
    if (is_open(self, SP2) && is_look(step->what))
        judge_look(self, step, is_aside);
    if (!step->visit || step->cleans_up || is_aside)
        return;
    follow_nodes(self, step);
    if (is_open(self, SP3))
        judge_back_step(self, step);
}
