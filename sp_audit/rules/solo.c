/* SP6 and SP9: an update that runs alone stores nothing if it fails, and only where the baseline
 * would if it succeeds. Which of the two applies is known only when it returns. */
#include <inttypes.h>

#include "sp_audit/rules.h"

/* A later offence matters only if a size that excuses the earlier ones would not excuse it. */
static void suspect(const auditor *self, suspicion_list *all, const event *offence,
                    uint32_t least_size) {
    if (least_size > (all->count ? ARRAY_LAST(all).least_size : 0))
        ARRAY_PUSH(all, (suspicion){{*offence, self->now}, least_size});
}

void watch_solo(auditor *self, const counted_event *step) {
    audited_operation *update = step->by;
    suspect(self, &update->if_false, step->what, NO_SIZE);
    if (update->phase != MODIFYING || !step->place.node)
        return;
    store_facts facts = facts_of(self, step);
    suspect(self, &update->if_true, step->what,
            size_to_reach(&self->memory, &update->task, &update->region, &facts));
}

static const suspicion *first_unexcused(const suspicion_list *all, const subject *task) {
    ARRAY_EACH(each, all)
        if (!size_reaches(task, each->least_size))
            return each;
    return NULL;
}

static node_list region_nodes(const audited_operation *update) {
    node_list nodes = {0};
    ARRAY_EACH(member, &update->region)
        if (size_reaches(&update->task, member->least_size) &&
            (!nodes.count || ARRAY_LAST(&nodes) != member->node))
            ARRAY_PUSH(&nodes, member->node);
    return nodes;
}

static const char *say_region(auditor *self, const audited_operation *update) {
    text words = {0};
    if (self->memory.table) {
        text_add(&words, "bucket %" PRIu32, image_bucket(&self->memory, update->task.key));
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

void judge_solo(auditor *self, const audited_operation *update, bool result) {
    property_id rule = result ? SP9 : SP6;
    const suspicion *held =
        first_unexcused(result ? &update->if_true : &update->if_false, &update->task);
    count_case(self, rule);
    if (!held || !is_open(self, rule))
        return;
    charge what = {.broken = rule, .by = update, .offence = &held->offence};
    what.stores_since = result ? 0 : held->offence.index;
    const char *deed = say_deed(self, &held->offence.what);
    if (result)
        convict(self, what, "runs alone and %s. In %s it would change only %s.", deed,
                self->baseline->name, say_region(self, update));
    else
        convict(self, what,
                "runs alone and returns false, yet it %s. An update that changes nothing should "
                "only read, and fail straight after its parse.",
                deed);
}
