/* A cell: all the states in which the threads run certain operations, with certain work left.
 *
 * Only an invoke or a return leaves a cell, and nothing leads back. So every cycle lies within one,
 * a cell can be searched by itself once those before it are done, and then forgotten. */
#ifndef EXPLORE_BFS_PARTITION_H
#define EXPLORE_BFS_PARTITION_H

#include "explore/bfs/budget.h"
#include "explore/bfs/candidate.h"
#include "explore/bfs/graph.h"
#include "explore/state/table.h"

/* The threads' statuses, in falling order as in a packed state. */
typedef struct {
    thread_status of[MAX_SEARCH_THREADS];
} signature;

/* How a state was first reached: by a thread's move from `parent`, or through a feed, and then
 * `parent` is in the trail of that feed. */
typedef struct {
    uint32_t parent;
    uint32_t feed : 28, thread : 4; /* feeds count from 1 */
} back_pointer;

typedef struct trail trail;

/* States on their way to other cells, each followed by its place in the trail. */
typedef struct {
    signature of;
    const trail *behind; /* NULL at the start, where the place is the number of a structure */
    ARRAY(pool_id) items;
    size_t count;
    atomic_uint takers;
} bag;

typedef struct {
    bag *states;
    const trail *behind;
    state_move_label invoke; /* to be made on each, if it invokes */
    uint32_t first, skips;   /* a shard takes only some */
} feed;

/* All that is kept of a cell: the ways to the states that it handed on. */
struct trail {
    ARRAY(feed) feeds;
    ARRAY(back_pointer) prints;
};

/* A clue that a thread which runs alone never returns, for the machine to judge. */
enum { RUNAWAY = PROPERTY_COUNT, CANDIDATE_KINDS };

typedef struct {
    signature of;
    trail *ways; /* with its feeds filled in */

    ARRAY(bag *) output; /* its own states, if a thread can invoke; and those after a return */
    uint64_t states;
    candidate *candidates; /* NULL, or CANDIDATE_KINDS of them */
    const char *trouble;   /* why some states were left out */
    bool traps;            /* it has a livelock with no way out, which twins made hard to tell */
} partition;

/* What a sweep wants of all cells of a layer. */
typedef struct {
    search_context *context;
    budget *limits;
    property_set sought;
    unsigned shard, shards; /* from 0; the whole search is shard 0 of 1 */
    bool splits_early;      /* by the first invoke and not the last */
    bool endless;           /* the states are known not to end, so only some are looked at */
} partition_orders;

/* One system thread's means of searching cells. Zeroed, but for the first two, at first. */
typedef struct {
    const partition_orders *orders;
    search_state *now;
    partition *current;
    state_table states;
    ARRAY(back_pointer) prints;
    number_list leavers; /* states that belong to other cells */
    graph moves;
    bool may_cycle;
    uint64_t steps, unreported;
    size_t bytes;
} partition_searcher;

void partition_search(partition_searcher *self, partition *next);
void partition_searcher_free(partition_searcher *self);
void bag_release(bag *self, budget *limits);

/* trail.c */
signature signature_of(const search_context *context, const pool_id *parts);
/* Notes the way to a state as the clue to a property, and returns it for the caller to add to. NULL
 * if that is not sought, or has a clue. */
candidate *note_candidate(partition_searcher *self, unsigned kind, uint32_t state);
/* The same for a state that a feed makes, or would make but for a fault. */
candidate *note_candidate_at(partition_searcher *self, unsigned kind, back_pointer last);
void bag_put(bag *into, const state_table *states, uint32_t state, uint32_t place);
void hand_on(partition_searcher *self);

/* progress.c */
void judge_wait(partition_searcher *self, uint32_t state, unsigned thread);
void judge_cycles(partition_searcher *self);
/* Wait-freedom, and that of the operation if it is one of a set's. */
property_set wait_freedoms_of(const search_context *context, operation op);

/* contents.c */
void judge_contents(partition_searcher *self, uint32_t state);

#endif
