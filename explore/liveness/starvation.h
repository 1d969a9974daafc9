/* Whether others can keep an operation from ending by finishing operations of their own for ever.
 * Within bounds they run out of operations, and every lock-free algorithm would seem wait-free. So
 * a hunt puts one operation, the victim, beside a rival that runs updates without limit. */
#ifndef EXPLORE_LIVENESS_STARVATION_H
#define EXPLORE_LIVENESS_STARVATION_H

#include "explore/bfs/budget.h"
#include "explore/bfs/candidate.h"
#include "explore/bfs/starts.h"

typedef struct {
    search_context
        *context; /* of two threads with one operation each, and then given to add_rival */
    budget *limits;
    const start_list *starts;
    unsigned victim; /* a place in the menu */
    /* The victim steps only between the rival's updates. That finds most starvation, and the
     * plainest, in few states, but cannot rule it out. */
    bool whole_updates;
    uint64_t most_states;
} hunt_orders;

typedef enum {
    HUNT_SAW_ALL,
    HUNT_FOUND,
    HUNT_CUT_OFF,
} hunt_ending;

void add_rival(search_context *context);
/* Fills in the clue if it found one. */
hunt_ending hunt_starvation(const hunt_orders *orders, candidate *found);

#endif
