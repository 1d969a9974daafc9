/* The breadth-first search of one partition of the state space.
 *
 * A partition holds all the states in which the threads run the same operations and have the
 * same work left: say, "one thread is in insert 2 with one operation to go, and the other is in
 * its last, delete 1". Only an invoke or a return leaves a partition, and since work is only
 * ever used up, nothing leads back. Two things follow. Every cycle lies within one partition.
 * And a partition can be searched in a table of its own once those before it are done, and then
 * be forgotten.
 *
 * States travel between partitions in batches. A partition reads its inputs, which are batches
 * of the layer before (layers.h), and expands states until none is new. Its output is the states
 * that follow a return and, if a thread is idle with work left, all its own states, on which the
 * next partitions will make that invoke. Of everything else it keeps only the back pointers on
 * the paths to its output, so that a violation found later can be traced back to an initial
 * state.
 *
 * States are numbered in the order of their discovery, so a parent's number is below its
 * child's. */
#ifndef EXPLORE_BFS_PARTITION_H
#define EXPLORE_BFS_PARTITION_H

#include "explore/bfs/budget.h"
#include "explore/bfs/candidate.h"
#include "explore/bfs/graph.h"
#include "explore/state/stride.h"
#include "explore/state/subsumption.h"

/* The threads' statuses, in falling order as in a packed state. */
typedef struct {
    thread_status statuses[MAX_SEARCH_THREADS];
} partition_key;

/* How a state was first reached: by a thread's move from `parent`, or through an input, and then
 * `parent` is a place in the paths of that input's source. */
typedef struct {
    uint32_t parent;
    uint32_t input : 20, thread : 12; /* inputs count from 1; `thread` is as in a move's label */
} back_pointer;

typedef struct partition_paths partition_paths;

/* States on their way to other partitions, each followed by its place in the source's paths. */
typedef struct {
    partition_key key;
    const partition_paths *source; /* NULL for initial states; the place is then their number */
    ARRAY(pool_id) items;
    size_t count;
    atomic_uint users; /* the last to release it frees it */
} state_batch;

typedef struct {
    state_batch *batch; /* NULL once it has been read */
    const partition_paths *source;
    state_move_label invoke; /* to be made on each state, if it invokes */
    uint32_t first, skips;   /* a shard takes only some */
} partition_input;

/* All that outlives a partition: the paths from its inputs to its output. */
struct partition_paths {
    ARRAY(partition_input) inputs;
    ARRAY(back_pointer) parents;
    property_set watched; /* while it was searched */
};

/* There is a kind of candidate for each property, and one more: a thread that runs alone and never
 * returns, which the machine may find to be a fault. */
enum { RUNAWAY = PROPERTY_COUNT, CANDIDATE_KINDS };
_Static_assert(CANDIDATE_KINDS <= 64, "a property_set has a bit for each kind");

typedef struct {
    partition_key key;
    partition_paths *paths; /* with its inputs filled in */

    ARRAY(state_batch *) output;
    uint64_t states;
    candidate *candidates; /* NULL, or CANDIDATE_KINDS of them */
    const char *cutoff;    /* why some states were left out; "" if the automaton has the reason */
    bool has_closed_livelock; /* a cycle with no way out */
    /* In strides: the progress properties that they cannot show to hold, and whether they met a
     * cycle that may be fair, a deadlock or a cutoff, on which they can judge nothing. */
    property_set suspects;
    bool needs_single_moves;
    bool may_deadlock; /* its threads all wait, for others that may have no work left elsewhere */
    subsumer_list searched;
} partition;

/* A successor that waits to be added, while its place in the table is being fetched. */
typedef struct {
    successor next;
    back_pointer from;
    uint32_t hash;
} queued_successor;

typedef struct partition_searcher partition_searcher;

/* What one pass over the state space asks of each partition. */
typedef struct {
    search_context *context;
    budget *limits;
    property_set sought; /* kinds of candidate */
    /* Looks at the partition's graph, which is `whole` unless a limit was met. May be NULL. */
    void (*judge_graph)(partition_searcher *searcher, bool whole);
    unsigned shard, shards; /* from 0; the whole search is shard 0 of 1 */
    bool splits_early;      /* by the first invoke and not the last */
    bool endless;           /* the states are known not to end, so only some are looked at */
    /* NULL, or the states of earlier layers that may subsume others, and whether it wants more. */
    subsumer_table *subsumers;
    bool wants_subsumers;
} bfs_pass;

/* One system thread's tables, which serve partition after partition. Zeroed at first, but for the
 * first two members. */
struct partition_searcher {
    const bfs_pass *pass;
    search_state *now;
    partition *current;
    state_table states;
    ARRAY(back_pointer) parents; /* of each state */
    number_list exits;           /* the states that follow a return, in rising order */
    number_list subsumed;        /* those left out for that, likewise */
    graph moves;                 /* an edge for each thread or stride, from each state so far */
    strider *strides;            /* once needed */
    ARRAY(queued_successor) queue;
    ARRAY(uint8_t) joined;      /* of the states that the inputs gave: see strides_begin */
    unsigned waiting;           /* see strides_waiting */
    bool may_cycle;             /* some edge does not lead to a later state */
    uint64_t steps, unreported; /* steps and states that the budget has yet to hear of */
    size_t bytes;               /* that it has heard of */
};

void partition_search(partition_searcher *self, partition *next);
void partition_searcher_free(partition_searcher *self);
partition_key partition_key_of(const search_context *context, const pool_id *parts);

/* Whether that kind is sought, and the partition has no candidate for it yet. */
bool wants_candidate(const partition_searcher *self, unsigned kind);
/* If so, makes the path to the state its candidate, for the caller to add to. Otherwise NULL. */
candidate *note_candidate(partition_searcher *self, unsigned kind, uint32_t state);

void batch_add(state_batch *into, const state_table *states, uint32_t state, uint32_t place);
void batch_release(state_batch *self, budget *limits);

#endif
