/* SP1, SP4 and SP5: a traversal neither stores nor allocates, except that a parse may clean up. */
#include "sp_audit/rules.h"

static void count_traversal(auditor *self, audited_operation *walker) {
    walker->walk.is_case = true;
    count_case(self, walker->task.kind == OP_SEARCH ? SP1 : SP5);
    count_case(self, SP2);
    count_case(self, SP3);
    count_case(self, SP4);
}

static const char *say_purpose(auditor *self, const counted_event *store) {
    text words = {0};
    if (store->cleans_up && self->memory.lost.count)
        text_add(&words, ", to unlink the deleted node %s",
                 say_node(self, self->memory.lost.items[0]));
    else if (store->cleans_up && event_writes(store->what))
        text_add_string(&words, ", to help unlink a deleted node");
    else if (store->cleans_up)
        text_add_string(&words, ", but another thread got there first");
    return say_text(self, &words);
}

static void judge_store(auditor *self, const counted_event *step) {
    if (step->by->task.kind == OP_SEARCH && is_open(self, SP1))
        convict(self, (charge){.broken = SP1, .by = step->by}, "%s%s. A search should only read.",
                say_deed(self, step->what), say_purpose(self, step));
    if (step->by->task.kind != OP_SEARCH && !step->cleans_up && is_open(self, SP5))
        convict(self, (charge){.broken = SP5, .by = step->by},
                "%s in its parse phase. A parse may store only to unlink a deleted node, and this "
                "store does not.",
                say_deed(self, step->what));
}

static void follow_levels(const auditor *self, const counted_event *step) {
    traversal *walk = &step->by->walk;
    if (!walk->level || step->field.index + 1 < walk->level) {
        walk->descended = walk->level ? self->now : 0;
        walk->level = step->field.index + 1;
    }
}

void judge_traversal(auditor *self, const counted_event *step) {
    if (step->field.role == ROLE_LINK && structures[self->form.structure].has_levels)
        follow_levels(self, step);
    if (!step->by->walk.is_case)
        count_traversal(self, step->by);
    if (event_is_store(step->what))
        judge_store(self, step);
    if (step->what->kind == EV_ALLOC && is_open(self, SP4))
        convict(self, (charge){.broken = SP4, .by = step->by},
                "allocates a node while it is still looking for its key. Only a modify phase "
                "should allocate.");
    if (is_open(self, SP2))
        judge_blocking(self, step);
    if (is_open(self, SP3) && step->visit && !step->cleans_up)
        judge_back_step(self, step);
}
