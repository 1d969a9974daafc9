/* A cell: all the states in which the threads run certain operations, with certain work left.
 *
 * Only an invoke or a return leaves a cell, and nothing leads back. So every cycle lies within one,
 * a cell can be searched by itself once those before it are done, and then forgotten. */
#ifndef EXPLORE_SWEEP_CELL_H
#define EXPLORE_SWEEP_CELL_H

#include "explore/sweep/budget.h"
#include "explore/sweep/clue.h"
#include "explore/sweep/graph.h"
#include "explore/sweep/states.h"

/* The threads' statuses, in falling order as in a packed state. */
typedef struct {
    thread_status of[MOST_SEARCH_THREADS];
} signature;

/* How a state was first reached: by a thread's move from `parent`, or through a feed, and then
 * `parent` is in the trail of that feed. */
typedef struct {
    uint32_t parent;
    uint32_t feed : 28, thread : 4; /* feeds count from 1 */
} footprint;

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
    model_move invoke;     /* to be made on each, if it invokes */
    uint32_t first, skips; /* a shard takes only some */
} feed;

/* All that is kept of a cell: the ways to the states that it handed on. */
struct trail {
    ARRAY(feed) feeds;
    ARRAY(footprint) prints;
};

/* A clue that a thread which runs alone never returns, for the machine to judge. */
enum { RUNAWAY = PROPERTY_COUNT, CLUE_KINDS };

typedef struct {
    signature of;
    trail *ways; /* with its feeds filled in */

    ARRAY(bag *) output; /* its own states, if a thread can invoke; and those after a return */
    uint64_t states;
    clue *clues;         /* NULL, or CLUE_KINDS of them */
    const char *trouble; /* why some states were left out */
    bool traps;          /* it has a livelock with no way out, which twins made hard to tell */
} cell;

/* What a sweep wants of all cells of a layer. */
typedef struct {
    model *rules;
    budget *limits;
    property_set sought;
    unsigned shard, shards; /* from 0; the whole search is shard 0 of 1 */
    bool splits_early;      /* by the first invoke and not the last */
    bool endless;           /* the states are known not to end, so only some are looked at */
} cell_orders;

/* One system thread's means of searching cells. Zeroed, but for the first two, at first. */
typedef struct {
    const cell_orders *orders;
    world *now;
    cell *current;
    state_table states;
    ARRAY(footprint) prints;
    number_list leavers; /* states that belong to other cells */
    graph moves;
    bool may_cycle;
    uint64_t steps, unreported;
    size_t bytes;
} cell_searcher;

void cell_search(cell_searcher *self, cell *next);
void cell_searcher_free(cell_searcher *self);
void bag_release(bag *self, budget *limits);

/* trail.c */
signature signature_of(const model *rules, const pool_id *parts);
/* Notes the way to a state as the clue to a property, and returns it for the caller to add to. NULL
 * if that is not sought, or has a clue. */
clue *note_clue(cell_searcher *self, unsigned kind, uint32_t state);
/* The same for a state that a feed makes, or would make but for a fault. */
clue *note_clue_at(cell_searcher *self, unsigned kind, footprint last);
void bag_put(bag *into, const state_table *states, uint32_t state, uint32_t place);
void hand_on(cell_searcher *self);

/* progress.c */
void judge_wait(cell_searcher *self, uint32_t state, unsigned thread);
void judge_cycles(cell_searcher *self);
/* Wait-freedom, and that of the operation if it is one of a set's. */
property_set wait_freedoms_of(const model *rules, operation op);

/* contents.c */
void judge_contents(cell_searcher *self, uint32_t state);

#endif
