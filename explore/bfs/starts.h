/* The initial states of a search, each with the setup that builds it on the machine. */
#ifndef EXPLORE_BFS_STARTS_H
#define EXPLORE_BFS_STARTS_H

#include "explore/bfs/budget.h"
#include "explore/state/table.h"

typedef struct {
    ARRAY(setup) setups;
    state_table states; /* one for each */
    symbol left_out;    /* why some initial set could not be built, or NULL */
} start_list;

/* The context's own start and, if `grows`, all that inserting its keys makes of that: in every
 * order where the order shapes the structure. False if the first cannot be built; free it either
 * way. */
bool starts_find(start_list *self, search_context *context, budget *limits, bool grows,
                 problem *why);
void starts_free(start_list *self);

#endif
