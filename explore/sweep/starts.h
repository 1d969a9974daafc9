/* The structures that a search starts from. */
#ifndef EXPLORE_SWEEP_STARTS_H
#define EXPLORE_SWEEP_STARTS_H

#include "explore/sweep/states.h"

typedef struct {
    ARRAY(setup) setups;
    state_table states; /* one for each */
} start_list;

/* The model's own start and, if `grows`, all that inserting its keys makes of that: in every order
 * where the order shapes the structure. False if the first cannot be built; free it either way. */
bool starts_find(start_list *self, model *rules, bool grows, problem *why);
void starts_free(start_list *self);

#endif
