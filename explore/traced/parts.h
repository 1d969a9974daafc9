/* A probe's insides, for the files that implement probe.h. */
#ifndef EXPLORE_TRACED_PARTS_H
#define EXPLORE_TRACED_PARTS_H

#include "explore/traced/locals.h"
#include "explore/traced/machine.h"

typedef struct {
    uint32_t maker; /* of its running or next operation */
    locals state;
    uint64_t history;
    uint64_t actions; /* of its latest operation */
    unsigned restarts;
    size_t call; /* its place among those recorded */
} follower;

struct traced_machine {
    machine *simulator;
    name_table names;
    ARRAY(follower) threads;
    stride latest;
    ARRAY(cset_word) answers; /* of the step that is being taken */
    call_list *calls;         /* or NULL */
    key_list *contents;       /* or NULL */
};

/* Has the probe's machine report to it. */
void traced_listen(traced_machine *self);
/* Ends a step, whose actions start at `first`. A node cannot be named until it has been filled in,
 * so up to here they hold bare addresses. */
void traced_settle(traced_machine *self, uint32_t thread, size_t first);

#endif
