/* The contents of a long list, in linear time.
 *
 * A search for each of n keys walks n²/2 nodes. A sweep goes through the keys from the end that is
 * quicker to reach, and deletes each from its copy once the search has found it, so that the next
 * is at the front. But a fault in `delete` would then show as wrong contents. So a sweep can only
 * confirm what is expected: every search must agree with the results of the run's own updates, and
 * so must a sample of searches in the whole structure. At any surprise the caller searches for
 * every key, as it does whenever that is quick. */
#ifndef ENGINE_SIM_SWEEP_H
#define ENGINE_SIM_SWEEP_H

#include "base/map.h"
#include "traces/event.h"

typedef struct {
    /* Runs an operation alone on a copy of the set, and tells whether it gave that answer. */
    bool (*answers)(void *context, op_kind op, int64_t key, bool expected);
    void *context;
    const uint64_t *steps; /* that those operations have taken */
    const key_list *keys;  /* sorted */
    const map *expected;   /* its number is not 0 for a key that should be in the set */
} sweep_plan;

/* Whether there are so many keys that a sweep may pay. */
bool is_worth_sampling(const key_list *keys);
/* True if it has confirmed the expected contents, and added them. The copy is spoilt either way. */
bool sweep_contents(const sweep_plan *plan, key_list *contents);

#endif
