/* SP7: an update restarts only if another was at work next to it. */
#include "sp_audit/activity.h"
#include "sp_audit/baseline.h"
#include "sp_audit/rules.h"
#include "sp_audit/wording.h"

typedef struct {
    size_t count;
    bool has_neighbour;
    rival nearest;
} rivalry;

static const key_entry *steady_barrier(const auditor *self, const audited_operation *update,
                                       const rival *other, uint32_t height) {
    uint64_t since = other->invoked < update->invoke.index ? other->invoked : update->invoke.index;
    return keys_steady_between(&self->keys, (steady_query){&self->memory, update->task.key,
                                                           other->update.key, since, height});
}

static bool is_neighbour(const auditor *self, const audited_operation *update, const rival *other) {
    uint32_t barrier = self->baseline->barrier(&self->memory, &update->task, &other->update);
    if (other->update.kind == OP_OTHER || other->met || barrier == NEVER_APART)
        return true;
    return barrier != ALWAYS_APART && !steady_barrier(self, update, other, barrier);
}

static void add_what_parts(const auditor *self, const audited_operation *update, const rival *other,
                           text *words) {
    uint32_t barrier = self->baseline->barrier(&self->memory, &update->task, &other->update);
    if (barrier == ALWAYS_APART) {
        text_add_string(words, ", in another bucket");
        return;
    }
    text_add_string(words, self->baseline->has_footprints ? ", at other nodes, and " : ", and ");
    word_key(words, steady_barrier(self, update, other, barrier)->key);
    text_add_string(words, " lay untouched between the two keys");
}

static uint64_t distance(int64_t one, int64_t other) {
    return one > other ? (uint64_t)one - (uint64_t)other : (uint64_t)other - (uint64_t)one;
}

static void weigh(const auditor *self, const audited_operation *update, rival other, rivalry *all) {
    int64_t key = update->task.key;
    if (!all->count++ || distance(other.update.key, key) < distance(all->nearest.update.key, key))
        all->nearest = other;
    all->has_neighbour = is_neighbour(self, update, &other);
}

static rivalry rivals_of(const auditor *self, const audited_operation *update) {
    rivalry all = {0};
    for (size_t i = 0; i < update->past_rivals.count && !all.has_neighbour; i++)
        weigh(self, update, update->past_rivals.items[i], &all);
    for (size_t i = 0; i < self->active.count && !all.has_neighbour; i++)
        if (self->active.items[i] != update)
            weigh(self, update, as_rival(self->active.items[i], update), &all);
    return all;
}

static const char *say_rivals(auditor *self, const audited_operation *update, const rivalry *all) {
    if (!all->count)
        return "no other update was active since its parse began";
    text words = {0};
    text_add(&words, "%s was %s's %s ",
             all->count == 1 ? "the only other active update" : "the nearest other active update",
             thread_name(all->nearest.thread).letters, op_kind_name(all->nearest.update.kind));
    word_key(&words, all->nearest.update.key);
    add_what_parts(self, update, &all->nearest, &words);
    return say_text(self, &words);
}

void judge_end_modify(auditor *self, const audited_operation *update, bool restarts) {
    rivalry all = rivals_of(self, update);
    if (all.has_neighbour || (!restarts && !all.count))
        return;
    count_case(self, SP7);
    if (restarts && is_open(self, SP7))
        convict(self, (charge){.broken = SP7, .by = update, .related = all.nearest.invoked},
                "restarts without a conflict: %s.", say_rivals(self, update, &all));
}
