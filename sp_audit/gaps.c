#include "sp_audit/gaps.h"

#include <inttypes.h>

#include "report/properties.h"

/* Whether a deleted node is linked decides what cleans up, who is solo and who is active. */
#define NEED_DELETIONS (PROPERTY_BIT(SP3) | PROPERTY_RANGE(SP5, SP9))

/* A hash table may keep keys where no trace shows them, and still has its buckets. */
static bool is_in_place(const auditor *self, int64_t key, const region *place) {
    const key_entry *entry = keys_find(&self->keys, key);
    HOLDER_EACH(holder, &self->keys, entry)
        ARRAY_EACH(member, place)
            if (member->node == holder->node)
                return true;
    return structures[self->form.structure].has_buckets && !keys_first_holder(&self->keys, entry);
}

void gaps_take_invoke(auditor *self, audited_operation *update) {
    update->key_in_place = self->baseline->if_astray.note && update->task.kind == OP_DELETE &&
                           is_in_place(self, update->task.key, &update->region);
}

static bool is_in_place_now(auditor *self, int64_t key) {
    self->scratch.count = 0;
    self->baseline->find_region(view_of(self), &(subject){OP_DELETE, key, 0}, &self->scratch);
    return is_in_place(self, key, &self->scratch);
}

/* The key was there before a delete and is there after an insert. If the baseline would not find
 * it, then the baseline reads the structure wrongly. */
void gaps_take_success(auditor *self, const audited_operation *update) {
    const subject *task = &update->task;
    if (!self->baseline->if_astray.note || self->astray ||
        (task->kind == OP_DELETE ? update->key_in_place : is_in_place_now(self, task->key)))
        return;
    self->astray = format_string("%s %" PRId64 " succeeds at event %" PRIu64
                                 ", but %s would not find that key; %s",
                                 op_kind_name(task->kind), task->key, self->now,
                                 self->baseline->name, self->baseline->if_astray.note);
}

/* The first note stands, since later gaps often follow from the first. */
static void add_gap(gap *all, gap more) {
    if (more.note)
        *all = (gap){all->note ? all->note : more.note, all->needy | more.needy,
                     all->hides_links || more.hides_links};
}

static gap all_gaps(const auditor *self) {
    const baseline *of = self->baseline;
    gap all = {0};
    if (!self->memory.root)
        add_gap(&all,
                (gap){"the trace shows no root; give the structure's own block \"root\": true",
                      PROPERTY_BIT(SP9), true});
    if (of == &list_baseline && !self->memory.has_keys && !self->form.key_slots)
        add_gap(&all, (gap){"the trace shows no keys; give each node's alloc its \"key\"",
                            PROPERTY_BIT(SP9), false});
    if (of->lack)
        add_gap(&all, of->lack(&self->memory));
    add_gap(&all, (gap){self->astray, of->if_astray.needy, of->if_astray.hides_links});
    return all;
}

void gaps_withdraw_guesses(auditor *self) {
    gap all = self->baseline && self->memory.fields.count ? all_gaps(self) : (gap){0};
    if (all.hides_links && self->has_deleted)
        all.needy |= NEED_DELETIONS;
    PROPERTY_EACH(id, all.needy & self->result.checked) {
        finding *guess = &self->result.findings[id];
        finding_free(guess);
        guess->note = copy_string(all.note);
    }
}
