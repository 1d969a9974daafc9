#include "sp_audit/rules/restart.h"

#include "sp_audit/image/wording.h"

typedef struct {
    size_t count;
    bool has_neighbour;
    rival nearest;
} rival_summary;

static uint32_t separator(const sp_tracker *state, const audited_operation *update,
                          const rival *other) {
    return separator_of(state->baseline, &state->memory, &update->op, &other->update);
}

static const key_entry *steady_key_between(const sp_tracker *state, const audited_operation *update,
                                           const rival *other, uint32_t height) {
    uint64_t since = other->invoked < update->invoke.index ? other->invoked : update->invoke.index;
    return keys_steady_between(&state->keys, (steady_query){&state->memory, update->op.key,
                                                            other->update.key, since, height});
}

static bool is_neighbour(const sp_tracker *state, const audited_operation *update,
                         const rival *other) {
    uint32_t height = separator(state, update, other);
    if (other->met || height == NEVER_APART)
        return true;
    return height != ALWAYS_APART && !steady_key_between(state, update, other, height);
}

static void add_why_apart(const sp_tracker *state, const audited_operation *update,
                          const rival *other, text *words) {
    uint32_t height = separator(state, update, other);
    if (height == ALWAYS_APART) {
        text_add_string(words, ", in another bucket");
        return;
    }
    text_add_string(words, state->baseline->has_footprints ? ", at other nodes, and " : ", and ");
    word_key(words, steady_key_between(state, update, other, height)->key);
    text_add_string(words, " lay untouched between the two keys");
}

static uint64_t distance(int64_t one, int64_t other) {
    return one > other ? (uint64_t)one - (uint64_t)other : (uint64_t)other - (uint64_t)one;
}

static void add_rival(const sp_tracker *state, const audited_operation *update, rival other,
                      rival_summary *all) {
    int64_t key = update->op.key;
    if (!all->count++ || distance(other.update.key, key) < distance(all->nearest.update.key, key))
        all->nearest = other;
    all->has_neighbour = is_neighbour(state, update, &other);
}

static rival_summary rivals_of(const sp_tracker *state, const audited_operation *update) {
    rival_summary all = {0};
    for (size_t i = 0; i < update->past_rivals.count && !all.has_neighbour; i++)
        add_rival(state, update, update->past_rivals.items[i], &all);
    for (size_t i = 0; i < state->active.count && !all.has_neighbour; i++)
        if (state->active.items[i] != update)
            add_rival(state, update, as_rival(state->active.items[i], update), &all);
    return all;
}

static const char *say_rivals(sp_findings *self, const audited_operation *update,
                              const rival_summary *all) {
    if (!all->count)
        return "no other update was active since its parse began";
    text words = {0};
    text_add(&words, "%s was %s's %s ",
             all->count == 1 ? "the only other active update" : "the nearest other active update",
             thread_name(all->nearest.thread).letters, op_kind_name(all->nearest.update.kind));
    word_key(&words, all->nearest.update.key);
    add_why_apart(self->state, update, &all->nearest, &words);
    return say_text(self, &words);
}

void judge_end_modify(sp_findings *self, const audited_operation *update, bool restarts) {
    rival_summary all = rivals_of(self->state, update);
    if (all.has_neighbour || (!restarts && !all.count))
        return;
    count_cases(self, PROPERTY_BIT(SP7));
    if (restarts && is_open(self, SP7))
        report_violation(self,
                         (sp_violation){.rule = SP7, .by = update, .related = all.nearest.invoked},
                         "restarts without a conflict: %s.", say_rivals(self, update, &all));
}
