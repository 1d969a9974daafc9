/* The search context: what all the states of one search share. That is the operations that threads
 * may run, the reductions and monitors in force, the automaton, and the pool of packed parts. */
#ifndef EXPLORE_STATE_CONTEXT_H
#define EXPLORE_STATE_CONTEXT_H

#include "base/map.h"
#include "explore/automaton/automaton.h"
#include "explore/scenario/options.h"
#include "explore/state/monitor.h"
#include "explore/state/pool.h"
#include "explore/state/types.h"

/* The work that a thread has left: any one of some operations, and then another plan. */
typedef struct {
    uint16_t first, count; /* in the menu */
    uint16_t then;
    uint16_t length;
} plan;

/* A thread's plan, and the operation that it is running ahead of that. Plan 0 is to do nothing. */
typedef uint32_t thread_status;
static inline thread_status status_of(unsigned plan_number, unsigned running_from_one) {
    return plan_number << 16 | running_from_one;
}
static inline unsigned plan_in(thread_status status) {
    return status >> 16;
}
static inline unsigned running_in(thread_status status) {
    return status & UINT16_MAX;
}

typedef struct {
    setup start; /* its keys are those of no state in particular */
    unsigned threads;
    program menu;
    ARRAY(plan) plans;
    unsigned first_plans[MAX_SEARCH_THREADS];
    key_list keys;         /* that operations name, sorted */
    key_list all_keys;     /* with those that are only in the set at the start */
    cset_word top_version; /* beyond which a version is taken to grow for ever */

    bool sorts_symmetric; /* threads of equal status change places; cycles then mix them up */
    bool coalesces_reads, coalesces_locks;
    bool takes_strides;  /* see stride.h */
    bool memoizes;       /* see packing.h, and the starvation search */
    bool has_left_locks; /* some initial state has a lock that is held for good */
    /* If not 0, packing forgets fields not known to be read, and references that lead farther than
     * this from a thread, or much farther from the root. Only for one system thread. */
    unsigned horizon;
    bool forgot_too_much, met_horizon; /* a move was abandoned for the one or the other */
    bool wraps_versions;
    /* Under tso and c11: see move.c and types.h for the first two, and weak_part.h for the last. */
    bool moves_weak_accesses, omits_unused;
    unsigned weak_budget; /* as in search_options */
    atomic_bool met_weak_limit;
    bool tracks_history, tracks_results, tracks_races;
    struct outcome_list *outcomes; /* or NULL; see results.h */
    bool may_cas;
    uint64_t memory_limit;               /* `bytes` of search_options */
    const monitor *watcher;              /* or NULL */
    property_set watched, overestimated; /* see `observation` */

    const char *_Atomic unjudged; /* why linearizability cannot be judged after all, or NULL */
    automaton *code;
    pool parts;
    type_table types;
} search_context;

/* False if the options are out of range; free it either way. The caller chooses the reductions and
 * monitors. */
bool search_context_init(search_context *self, const search_options *options, problem *why);
void search_context_free(search_context *self);
/* Adds the operation if it is new. */
unsigned menu_place(search_context *self, operation op);
/* Takes every field to be unread again; see `horizon`. */
void remember_nothing(search_context *context);

#endif
