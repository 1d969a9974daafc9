/* Looking at what a set holds, whenever no operation is running. */
#include "explore/bfs/partition.h"
#include "explore/state/specification.h"

typedef struct {
    uint64_t bits, hash;
    bool has_others; /* the keys that no operation names are all still there */
} contents;

static move_result look_for(partition_searcher *self, const key_list *keys, contents *found) {
    const search_context *context = self->orders->context;
    const cset_operation *three = context->start.algorithm->set_operations;
    for (size_t i = 0; three && i < keys->count; i++) {
        cset_result present;
        move_result result =
            state_run_alone(self->now, (operation){&three[OP_SEARCH], keys->items[i]}, &present);
        if (result != MOVE_RETURNED)
            return result;
        uint64_t bit = key_bit(context, keys->items[i]);
        found->bits |= present.number ? bit : 0;
        found->hash += present.number ? hash_word((uint64_t)keys->items[i]) : 0;
        found->has_others &= bit || present.number;
    }
    return MOVE_RETURNED;
}

static void note_with(partition_searcher *self, unsigned kind, uint32_t state,
                      candidate_ending ending) {
    candidate *found = note_candidate(self, kind, state);
    if (found)
        found->ending = ending;
}

void judge_contents(partition_searcher *self, uint32_t state) {
    const search_context *context = self->orders->context;
    const search_options *options = self->orders->limits->options;
    pool_id history = state_at(&self->states, state)[PART_HISTORY];
    if (context->watcher)
        return;
    state_load(self->now, state_at(&self->states, state));
    contents found = {.has_others = true};
    move_result result = look_for(self, &context->all_keys, &found);
    self->steps += state_effects(self->now)->steps;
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
    if (history && context->start.algorithm->set_operations &&
        !(found.has_others && history_allows(context, history, found.bits)))
        note_with(self, LINEARIZABILITY, state, THEN_CONTENTS);
    if (context->tracks_results && !self->current->of.of[0])
        options->outcome(options->context, state_results(self->now) + found.hash);
}
