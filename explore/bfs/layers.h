/* One pass over all states, a layer of cells at a time. A cell's layer is the number of invokes and
 * returns behind it, so the cells of a layer are independent and feed only the next. */
#ifndef EXPLORE_BFS_LAYERS_H
#define EXPLORE_BFS_LAYERS_H

#include "explore/bfs/partition.h"
#include "explore/bfs/starts.h"

typedef struct layers layers;

/* Borrows all that it is given. The sweep is `share` of the search's work. */
layers *layers_new(partition_orders *orders, const start_list *starts, unsigned jobs, double share);
void layers_free(layers *self);

typedef struct {
    uint64_t states;
    candidate candidates[CANDIDATE_KINDS]; /* the shortest of each kind; the caller frees them */
    const char *trouble;                   /* as for a cell; "" if the automaton has the reason */
    bool traps;
} layer_findings;

/* Searches the next layer. False if there is none. */
bool layers_next(layers *self, layer_findings *found);
/* How many cases of the property it has met. */
uint64_t layers_cases(const layers *self, property_id id);

#endif
