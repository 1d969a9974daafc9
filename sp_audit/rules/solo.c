#include "sp_audit/rules/solo.h"

#include <inttypes.h>

/* A later store can be the first violation only if it needs a larger size than all before it. */
static void add_tentative(const sp_findings *self, tentative_list *all, const event *cause,
                          uint32_t least_size) {
    if (least_size > (all->count ? ARRAY_LAST(all).least_size : 0))
        ARRAY_PUSH(all, (tentative_violation){{*cause, self->state->now}, least_size});
}

void watch_solo(sp_findings *self, const tracked_event *step) {
    audited_operation *update = step->by;
    add_tentative(self, &update->if_false, step->what, NO_SIZE);
    if (update->phase != MODIFYING || !step->place.node)
        return;
    store_facts facts = facts_of(self->state, step);
    add_tentative(self, &update->if_true, step->what,
                  size_to_reach(&self->state->memory, &update->op, &update->region, &facts));
}

static const tentative_violation *first_confirmed(const tentative_list *all,
                                                  const sp_operation *op) {
    ARRAY_EACH(each, all)
        if (!size_reaches(op, each->least_size))
            return each;
    return NULL;
}

static node_list region_nodes(const audited_operation *update) {
    node_list nodes = {0};
    ARRAY_EACH(member, &update->region)
        if (size_reaches(&update->op, member->least_size) &&
            (!nodes.count || ARRAY_LAST(&nodes) != member->node))
            ARRAY_PUSH(&nodes, member->node);
    return nodes;
}

static const char *say_region(sp_findings *self, const audited_operation *update) {
    text words = {0};
    if (self->state->memory.table) {
        text_add(&words, "bucket %" PRIu32, image_bucket(&self->state->memory, update->op.key));
        return say_text(self, &words);
    }
    node_list nodes = region_nodes(update);
    text_add_string(&words, nodes.count == 0 ? "new nodes" : nodes.count == 1 ? "node " : "nodes ");
    for (size_t i = 0; i < nodes.count; i++) {
        const char *joint = i == 0 ? "" : i + 1 < nodes.count ? ", " : " and ";
        text_add(&words, "%s%s", joint, say_node(self, nodes.items[i]));
    }
    ARRAY_FREE(&nodes);
    return say_text(self, &words);
}

void judge_solo(sp_findings *self, const audited_operation *update, bool result) {
    property_id rule = result ? SP9 : SP6;
    const tentative_violation *first =
        first_confirmed(result ? &update->if_true : &update->if_false, &update->op);
    count_cases(self, PROPERTY_BIT(rule));
    if (!first || !is_open(self, rule))
        return;
    sp_violation what = {.rule = rule, .by = update, .cause = &first->cause};
    what.stores_since = result ? 0 : first->cause.index;
    /* A read is the cause only where an inferred parse goes back to the root. */
    const char *action =
        first->cause.what.kind == EV_READ ? "starts again" : say_action(self, &first->cause.what);
    if (result)
        report_violation(self, what, "runs alone and %s. In %s it would change only %s.", action,
                         self->state->baseline->name, say_region(self, update));
    else
        report_violation(
            self, what,
            "runs alone and returns false, yet it %s. An update that changes nothing should "
            "only read, and fail straight after its parse.",
            action);
}
