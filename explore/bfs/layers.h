/* One pass over all states, a layer of partitions at a time.
 *
 * A partition's layer is the number of invokes and returns behind it. With two threads of one
 * operation each there are five: nobody has begun; one runs; both run, or one is done; one is
 * done and the other runs; both are done. Every move that leaves a partition enters the next
 * layer, so the partitions of a layer are independent, and each is searched by one core without
 * any lock.
 *
 * Between layers one thread routes their output and joins their findings, in the order in which
 * the partitions were made. That is why no count and no witness depends on the number of jobs. */
#ifndef EXPLORE_BFS_LAYERS_H
#define EXPLORE_BFS_LAYERS_H

#include "explore/bfs/partition.h"
#include "explore/bfs/starts.h"

typedef struct layers layers;

/* Borrows all that it is given. The pass is `share` of the search's work. */
layers *layers_new(bfs_pass *pass, const start_list *starts, unsigned jobs, double share);
/* From here on it leaves out the states that others subsume. */
void layers_subsume(layers *self);
void layers_free(layers *self);

typedef struct {
    uint64_t states;
    candidate candidates[CANDIDATE_KINDS]; /* the shortest of each kind; the caller frees them */
    const char *cutoff;                    /* this and the rest are as for a partition */
    bool has_closed_livelock, needs_single_moves, may_deadlock;
    property_set suspects;
} layer_findings;

/* Searches the next layer. False if there is none. */
bool layers_next(layers *self, layer_findings *found);
/* Whether fewer than half of the layers, and so few of the states, have been searched. */
bool layers_are_early(const layers *self);
/* How many cases of the property it has met. */
uint64_t layers_cases(const layers *self, property_id id);

#endif
