/* SP6 and SP9: an update that runs alone stores nothing if it fails, and only where the baseline
 * would if it succeeds. Which of the two applies is known only when it returns. */
#include "sp_audit/baseline.h"
#include "sp_audit/rules.h"

static bool in_region(const operation *update, node_ref node) {
    ARRAY_EACH(member, &update->region)
        if (*member == node)
            return true;
    return false;
}

static void suspect(const auditor *self, suspicion *of, const event *offence) {
    if (!of->found)
        *of = (suspicion){true, {*offence, self->now}};
}

void watch_solo(auditor *self, const counted_event *step) {
    operation *update = step->by;
    suspect(self, &update->if_false, step->what);
    if (update->phase == MODIFYING && step->place.node && !in_region(update, step->place.node))
        suspect(self, &update->if_true, step->what);
}

static const char *say_region(auditor *self, const operation *update) {
    text words = {0};
    size_t count = update->region.count;
    text_add_string(&words, count == 0 ? "new nodes" : count == 1 ? "node " : "nodes ");
    for (size_t i = 0; i < count; i++) {
        const char *joint = i == 0 ? "" : i + 1 < count ? ", " : " and ";
        text_add(&words, "%s%s", joint, say_node(self, update->region.items[i]));
    }
    return say_text(self, &words);
}

void judge_solo(auditor *self, const operation *update, bool result) {
    property_id rule = result ? SP9 : SP6;
    const suspicion *held = result ? &update->if_true : &update->if_false;
    count_case(self, rule);
    if (!held->found || !is_open(self, rule))
        return;
    charge what = {.broken = rule, .by = update, .offence = &held->offence};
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
