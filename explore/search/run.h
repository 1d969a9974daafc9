/* A search in progress, for the files that implement search.h. */
#ifndef EXPLORE_SEARCH_RUN_H
#define EXPLORE_SEARCH_RUN_H

#include "explore/bfs/layers.h"

#define FAILURES (PROPERTY_BIT(LINEARIZABILITY) | ALWAYS_CHECKED | PROPERTY_BIT(LIVELOCK_FREEDOM))
#define WAIT_FREEDOMS (PROPERTY_BIT(WAIT_FREE_SEARCH + 1) - PROPERTY_BIT(WAIT_FREEDOM))

typedef struct {
    const search_options *options;
    search_result *result;
    search_context context;
    budget limits;
    unsigned jobs;
    property_set checks, violated;
    property_set settled;     /* a pass has looked at every state for these */
    property_set unconfirmed; /* the machine did not bear out a clue to these */
    property_set may_starve;  /* wait-freedoms that a rival was not shown to leave alone */
    unsigned tallest;         /* the heights that were tried, or 0 if only the given ones */
    uint64_t states;
    uint64_t cases[PROPERTY_COUNT];
    const char *trouble; /* why the states do not end */
    bool splits;         /* the sweep does only its shard */
    bool has_rivals;     /* the bounds leave room for one that runs updates without limit */
    bool stopped_at_failure;
    /* What the automaton has met depends on the order of learning, so only one job gives a report
     * that is the same every time. */
    bool needs_one_job;
} search_run;

/* passes.c. False if the structure cannot be built. */
bool run_passes(search_run *self, problem *why);

/* rivals.c. Leaves in `may_starve` what it could not decide. */
void look_for_starvation(search_run *self);

/* verdicts.c */
/* Plays it on the machine, and records the violation if that bears it out. */
bool try_candidate(search_run *self, search_context *context, const start_list *starts,
                   const candidate *found, property_id id);
void give_verdicts(search_run *self);

#endif
