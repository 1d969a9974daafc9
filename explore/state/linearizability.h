/* The linearizability monitor: linearizability as a part of the search's state.
 *
 * A search merges paths that reach the same state, so it cannot keep their histories. It keeps what
 * matters of them, a set of configurations. Each is one way in which the history so far can be
 * linearized: the specification's state, and which running operations have taken effect, with what
 * result.
 *
 * From the empty set, let A invoke insert 1 and B invoke search 1. There are five configurations:
 * neither has taken effect, either has, or both have, in either order. If B returns true, only the
 * last with the insert first is kept. If none is kept, the history is not linearizable.
 *
 * The set is always closed: whatever can take effect next has done so in some configuration. It is
 * sorted and kept in the pool, so equal sets have one id, here called a history. 0 is the history
 * that has no configuration. Few histories differ, so the transitions between them are cached. */
#ifndef EXPLORE_STATE_LINEARIZABILITY_H
#define EXPLORE_STATE_LINEARIZABILITY_H

#include "explore/state/context.h"
#include "spec/spec.h"

/* One system thread's cache of transitions, and its specification. */
typedef struct linearizability_monitor linearizability_monitor;

linearizability_monitor *linearizability_monitor_new(search_context *context);
void linearizability_monitor_rest(linearizability_monitor *self);
void linearizability_monitor_free(linearizability_monitor *self);

/* `linked` is the packed structure, which is the state of an object with no named specification. */
pool_id history_begin(linearizability_monitor *self, const setup *start, pool_id linked);
pool_id history_invoke(linearizability_monitor *self, pool_id history, unsigned thread,
                       unsigned menu_place);
pool_id history_return(linearizability_monitor *self, pool_id history, unsigned thread,
                       cset_result result);
/* A number that no other order of as many threads has. */
static inline uint32_t order_number(const uint8_t *from, unsigned threads) {
    uint32_t number = 0;
    for (unsigned thread = 0; thread < threads; thread++)
        number = number * MAX_SEARCH_THREADS + from[thread];
    return number;
}
/* Thread `from[i]` becomes thread i. */
pool_id history_reorder(linearizability_monitor *self, pool_id history, const uint8_t *from);
/* Whether a configuration has this state. No operation is running. */
bool history_allows(const search_context *context, pool_id history, const spec_state *contents);

/* The state of each configuration, by number, which points into the pool. False past the last. */
bool history_state(const search_context *context, pool_id history, size_t number,
                   spec_state *state);

/* What the history knows of one thread, the same in every run. */
static inline uint64_t history_digest(const search_context *context, pool_id history,
                                      unsigned thread) {
    return history ? pool_words(&context->parts, history)[thread] : 0;
}

/* Adds a finished operation to the hash of a thread's earlier ones, which starts at 0. An outcome
 * is the sum of these over the threads, plus hash_word of each key in the final contents. */
uint64_t outcome_hash(uint64_t earlier, operation op, cset_result result);

#endif
