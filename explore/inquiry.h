/* A search in progress, for the files that implement search.h. */
#ifndef EXPLORE_INQUIRY_H
#define EXPLORE_INQUIRY_H

#include "explore/sweep/layers.h"

typedef struct {
    const search_options *options;
    search_result *result;
    model rules;
    budget limits;
    unsigned jobs;
    property_set checks, violated;
    property_set settled;     /* a pass has looked at every state for these */
    property_set unconfirmed; /* the machine did not bear out a clue to these */
    property_set may_starve;  /* wait-freedoms that rivals without limit were not shown to keep */
    unsigned tallest;         /* the heights that were tried, or 0 if only the given ones */
    uint64_t states;
    uint64_t cases[PROPERTY_COUNT];
    const char *trouble; /* why the states do not end */
    bool splits;         /* the sweep does only its shard */
    bool stopped_at_failure;
    /* What the automaton has met depends on the order of learning, so only one job gives a report
     * that is the same every time. */
    bool needs_one_job;
} inquiry;

/* passes.c. False if the structure cannot be built. */
bool run_passes(inquiry *self, problem *why);

/* verdicts.c */
/* Plays it on the machine, and records the violation if that bears it out. */
bool try_clue(inquiry *self, model *rules, const start_list *starts, const clue *found,
              property_id id);
void give_verdicts(inquiry *self);

#endif
