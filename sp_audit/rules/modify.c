/* SP8 and SP10: a modify phase stores no more than the baseline, and a delete allocates nothing. */
#include <inttypes.h>

#include "sp_audit/baseline.h"
#include "sp_audit/rules.h"

void count_store(modify_counts *counts, const event *store, bool cleans_up) {
    if (event_is_locking(store)) {
        counts->locks += store->kind == EV_LOCK || (store->kind == EV_TRYLOCK && store->ok);
    } else {
        counts->writes += !cleans_up || !counts->cleaned;
        counts->cleaned |= cleans_up;
    }
}

void judge_begin_modify(auditor *self, audited_operation *update) {
    update->began_modify = self->now;
    update->stores = (modify_counts){0};
    count_case(self, SP8);
    if (update->task.kind == OP_DELETE)
        count_case(self, SP10);
}

static void judge_count(auditor *self, const counted_event *step, uint32_t count,
                        const char *verb) {
    uint32_t budget = self->baseline->budget(&self->form, &step->by->task);
    if (count > budget && is_open(self, SP8))
        convict(self,
                (charge){.broken = SP8,
                         .by = step->by,
                         .related = step->by->began_modify,
                         .stores_since = step->by->began_modify},
                "%s, and has now %s %" PRIu32 " times in one modify phase. The limit is %" PRIu32
                ": what this %s writes and frees in %s.",
                say_deed(self, step->what), verb, count, budget, op_kind_name(step->by->task.kind),
                self->baseline->name);
}

void judge_modify(auditor *self, const counted_event *step) {
    modify_counts *counts = &step->by->stores;
    event_kind kind = step->what->kind;
    counts->made_node |= kind == EV_ALLOC && step->what->key.kind != VALUE_ABSENT;
    if (event_is_store(step->what)) {
        count_store(counts, step->what, step->cleans_up);
        /* Both, since a skip list's B may be known only after the locks are taken. */
        judge_count(self, step, counts->locks, "locked");
        judge_count(self, step, counts->writes, "stored");
    } else if (kind == EV_ALLOC && step->by->task.kind == OP_DELETE && is_open(self, SP10)) {
        convict(self, (charge){.broken = SP10, .by = step->by},
                "allocates a node in its modify phase. Removing a key should need no new memory.");
    }
}
