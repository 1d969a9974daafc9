/* The structures that a search starts from. */
#ifndef EXPLORE_BFS_STARTS_H
#define EXPLORE_BFS_STARTS_H

#include "explore/bfs/budget.h"
#include "explore/state/table.h"

typedef struct {
    ARRAY(setup) setups;
    state_table states; /* one for each */
} start_list;

/* The model's own start and, if `grows`, all that inserting its keys makes of that: in every order
 * where the order shapes the structure. False if the first cannot be built; free it either way. */
bool starts_find(start_list *self, search_context *context, budget *limits, bool grows,
                 problem *why);
void starts_free(start_list *self);

/* Count through the heights of the keys from 1, unless `tallest` is 0. The first gives how many
 * ways there are to choose them; the second is false after the last. */
double first_heights(setup *start, unsigned keys, unsigned tallest);
bool next_heights(setup *start, unsigned keys, unsigned tallest);

#endif
