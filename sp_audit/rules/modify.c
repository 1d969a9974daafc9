/* SP8 and SP10: a modify phase stores no more than the baseline, and a delete allocates nothing. */
#include <inttypes.h>

#include "sp_audit/baseline.h"
#include "sp_audit/rules.h"

void judge_begin_modify(auditor *self, operation *update) {
    update->stores = (modify_counts){0};
    update->budget = self->baseline->budget(self, update);
    count_case(self, SP8);
    if (update->kind == OP_DELETE)
        count_case(self, SP10);
}

static void judge_count(auditor *self, const counted_event *step, uint32_t count,
                        const char *noun) {
    if (count > step->by->budget && is_open(self, SP8))
        convict(self, (charge){.broken = SP8, .by = step->by},
                "%s, which makes %" PRIu32 " %s in one modify phase. The limit is %" PRIu32
                ": what this %s writes and frees in %s.",
                say_deed(self, step->what), count, noun, step->by->budget,
                op_kind_name(step->by->kind), self->baseline->name);
}

void judge_modify(auditor *self, const counted_event *step) {
    modify_counts *counts = &step->by->stores;
    event_kind kind = step->what->kind;
    if (kind == EV_LOCK || (kind == EV_TRYLOCK && step->what->ok)) {
        judge_count(self, step, ++counts->locks, "locks");
    } else if (kind == EV_WRITE || kind == EV_CAS || kind == EV_RMW) {
        if (!step->cleans_up || !counts->cleaned)
            judge_count(self, step, ++counts->writes, "stores");
        counts->cleaned |= step->cleans_up;
    } else if (kind == EV_ALLOC && step->by->kind == OP_DELETE && is_open(self, SP10)) {
        convict(self, (charge){.broken = SP10, .by = step->by},
                "allocates a node in its modify phase. Removing a key should need no new memory.");
    }
}
