/* Looking at what a set holds, whenever no operation is running. */
#include "explore/model/specification.h"
#include "explore/sweep/cell.h"

typedef struct {
    uint64_t bits, hash;
    bool has_others; /* the keys that no operation names are all still there */
} contents;

static move_result look_for(cell_searcher *self, const key_list *keys, contents *found) {
    const model *rules = self->orders->rules;
    const cset_operation *three = rules->start.algorithm->set_operations;
    for (size_t i = 0; three && i < keys->count; i++) {
        cset_result present;
        move_result result =
            world_run_alone(self->now, (operation){&three[OP_SEARCH], keys->items[i]}, &present);
        if (result != MOVE_RETURNED)
            return result;
        uint64_t bit = key_bit(rules, keys->items[i]);
        found->bits |= present.number ? bit : 0;
        found->hash += present.number ? hash_word((uint64_t)keys->items[i]) : 0;
        found->has_others &= bit || present.number;
    }
    return MOVE_RETURNED;
}

static void note_with(cell_searcher *self, unsigned kind, uint32_t state, clue_ending ending) {
    clue *found = note_clue(self, kind, state);
    if (found)
        found->ending = ending;
}

void judge_contents(cell_searcher *self, uint32_t state) {
    const model *rules = self->orders->rules;
    const search_options *options = self->orders->limits->options;
    pool_id history = state_at(&self->states, state)[PART_HISTORY];
    if (rules->watcher)
        return;
    world_load(self->now, state_at(&self->states, state));
    contents found = {.has_others = true};
    move_result result = look_for(self, &rules->all_keys, &found);
    self->steps += world_effects(self->now)->steps;
    if (result == MOVE_ABANDONED && !self->current->trouble)
        self->current->trouble = "";
    if (result != MOVE_RETURNED) {
        note_with(self,
                  result == MOVE_BLOCKED   ? DEADLOCK_FREEDOM
                  : result == MOVE_FAULTED ? MEMORY_SAFETY
                                           : RUNAWAY,
                  state, THEN_SEARCHES);
        return;
    }
    if (history && rules->start.algorithm->set_operations &&
        !(found.has_others && history_allows(rules, history, found.bits)))
        note_with(self, LINEARIZABILITY, state, THEN_CONTENTS);
    if (rules->tracks_results && !self->current->of.of[0])
        options->outcome(options->context, world_results(self->now) + found.hash);
}
