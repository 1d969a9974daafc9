/* Linearizability as a part of the state.
 *
 * All that matters of a history is the set of ways to explain it so far: what the object holds, and
 * which running operations have taken effect, with what result. A return keeps the ways that gave
 * its result. A history is that set, in the pool; 0 is one that nothing explains. */
#ifndef EXPLORE_STATE_LINEARIZABILITY_H
#define EXPLORE_STATE_LINEARIZABILITY_H

#include "explore/state/context.h"

/* One system thread's memory of the changes that it has worked out. */
typedef struct linearizability_monitor linearizability_monitor;

linearizability_monitor *linearizability_monitor_new(search_context *context);
void linearizability_monitor_rest(linearizability_monitor *self);
void linearizability_monitor_free(linearizability_monitor *self);

/* `linked` is the packed structure, which is the state of an object that is not a set. */
pool_id history_begin(linearizability_monitor *self, const setup *start, pool_id linked);
pool_id history_invoke(linearizability_monitor *self, pool_id history, unsigned thread,
                       unsigned menu_place);
pool_id history_return(linearizability_monitor *self, pool_id history, unsigned thread,
                       cset_result result);
/* Thread `from[i]` becomes thread i. */
pool_id history_reorder(linearizability_monitor *self, pool_id history, const uint8_t *from);
/* Of a set with no operation running. `contents` has a bit for each of the model's keys. */
bool history_allows(const search_context *context, pool_id history, uint64_t contents);

/* What the history knows of one thread, the same in every run. */
static inline uint64_t history_digest(const search_context *context, pool_id history,
                                      unsigned thread) {
    return history ? pool_words(&context->parts, history)[thread] : 0;
}

/* Adds a finished operation to the hash of a thread's earlier ones, which starts at 0. An outcome
 * is the sum of these over the threads, plus hash_word of each key in the final contents. */
uint64_t outcome_hash(uint64_t earlier, operation op, cset_result result);

#endif
