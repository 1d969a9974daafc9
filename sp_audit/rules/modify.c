#include "sp_audit/rules/modify.h"

#include <inttypes.h>

static void judge_store(sp_findings *self, const tracked_event *step) {
    audited_operation *update = step->by;
    const baseline *sequential = self->state->baseline;
    uint32_t budget = sequential->budget(&self->state->form, &update->op);
    if (!count_store(&update->stores, step->what, step->cleans_up, budget) || !is_open(self, SP8))
        return;
    bool by_locks = update->stores.locks > budget;
    uint64_t began = update->began_modify;
    report_violation(
        self, (sp_violation){.rule = SP8, .by = update, .related = began, .stores_since = began},
        "%s, and has now %s %" PRIu32 " times in one modify phase. The limit is %" PRIu32
        ": what this %s writes and frees in %s.",
        say_action(self, step->what), by_locks ? "locked" : "stored",
        by_locks ? update->stores.locks : update->stores.writes, budget,
        op_kind_name(update->op.kind), sequential->name);
}

void judge_modify(sp_findings *self, const tracked_event *step) {
    step->by->made_node |= allocates_key(step->what);
    if (event_is_store(step->what))
        judge_store(self, step);
    else if (violates_sp10(step->by->op.kind, step->what) && is_open(self, SP10))
        report_violation(
            self, (sp_violation){.rule = SP10, .by = step->by},
            "allocates a node in its modify phase. Removing a key should need no new memory.");
}
