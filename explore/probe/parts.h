/* A probe's insides, for the files that implement probe.h. */
#ifndef EXPLORE_PROBE_PARTS_H
#define EXPLORE_PROBE_PARTS_H

#include "explore/probe/locals.h"
#include "explore/probe/probe.h"

typedef struct {
    uint32_t maker; /* of its running or next operation */
    locals state;
    uint64_t history;
    uint64_t actions; /* of its latest operation */
    unsigned restarts;
    size_t call; /* its place among those recorded */
} follower;

struct probe {
    machine *simulator;
    name_table names;
    ARRAY(follower) threads;
    stride latest;
    ARRAY(cset_word) answers; /* of the step that is being taken */
    call_list *calls;         /* or NULL */
    key_list *contents;       /* or NULL */
};

/* Has the probe's machine report to it. */
void probe_listen(probe *self);
/* Ends a step, whose actions start at `first`. A node cannot be named until it has been filled in,
 * so up to here they hold bare addresses. */
void probe_settle(probe *self, uint32_t thread, size_t first);

#endif
