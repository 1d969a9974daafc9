/* Whenever no operation is running, reads what the structure holds. The reading must end, and a
 * configuration of the linearizability monitor must agree with it. */
#include "explore/bfs/contents.h"

#include "explore/state/final_state.h"
#include "explore/state/results.h"
#include "explore/state/specification.h"

static void judge_final_state(partition_searcher *self, uint32_t state) {
    final_reading reading =
        read_final_state(self->pass->context, self->now, state_at(&self->states, state));
    if (reading.times)
        candidate_end_with(note_candidate(self, reading.broken, state), THEN_READING, 0);
}

void judge_contents(partition_searcher *self, uint32_t state) {
    const search_context *context = self->pass->context;
    const search_options *options = self->pass->limits->options;
    pool_id history = state_at(&self->states, state)[PART_HISTORY];
    if (context->watcher)
        return;
    if (!has_contents(context->start.algorithm) && !is_lock(context->start.algorithm) &&
        !self->current->key.statuses[0])
        judge_final_state(self, state);
    state_load(self->now, state_at(&self->states, state));
    if (context->outcomes && !self->current->key.statuses[0])
        results_collect(self->now);
    if (state_links_retired(self->now))
        note_candidate(self, MEMORY_SAFETY, state);
    spec_state contents = {0};
    move_result result = read_contents(context, self->now, &contents);
    bool allowed = !history || !has_contents(context->start.algorithm) ||
                   history_allows(context, history, &contents);
    uint64_t hash = 0;
    ARRAY_EACH(key, &contents)
        hash += hash_word((uint64_t)*key);
    ARRAY_FREE(&contents);
    self->steps += state_effects(self->now)->steps;
    if (result == MOVE_ABANDONED && !self->current->cutoff)
        self->current->cutoff = state_cutoff(self->now) ? state_cutoff(self->now) : "";
    if (result != MOVE_RETURNED) {
        unsigned kind = result == MOVE_BLOCKED   ? DEADLOCK_FREEDOM
                        : result == MOVE_FAULTED ? MEMORY_SAFETY
                                                 : RUNAWAY;
        /* No thread can run cset_check, so only reading the contents shows what it does. */
        const cset_algorithm *algorithm = context->start.algorithm;
        bool checks =
            own_check_of(algorithm) && (result == MOVE_FAULTED || !has_contents(algorithm));
        candidate_end_with(note_candidate(self, kind, state),
                           checks ? THEN_CONTENTS : THEN_SEARCHES, 0);
        return;
    }
    if (!allowed)
        candidate_end_with(note_candidate(self, LINEARIZABILITY, state), THEN_CONTENTS, 0);
    if (context->tracks_results && !self->current->key.statuses[0])
        options->outcome(options->context, state_results(self->now) + hash);
}
