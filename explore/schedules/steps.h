/* The steps of the sequential code, of which a schedule is an interleaving: each read and write of
 * a field that can change, each allocation, and the read of the key of a node that is otherwise
 * left alone. */
#ifndef EXPLORE_SCHEDULES_STEPS_H
#define EXPLORE_SCHEDULES_STEPS_H

#include "explore/schedules/graph.h"

typedef struct {
    const action *what; /* NULL where the sequential code faults or loops instead */
    unsigned lane;
    bool first, last;   /* its operation's invoke and return go with it */
    cset_result result; /* if it is the last */
} schedule_step;
typedef ARRAY(schedule_step) step_list;

/* Moves `at` past the next step of a lane that has one. */
schedule_step take_sequential_step(lane_graph *baseline, graph_position *at, unsigned lane);

/* A schedule with what is needed to name its nodes and operations. Borrows all. */
typedef struct {
    const step_list *steps;
    const setup *start;
    const program *lanes;
    const uint32_t *threads; /* of each lane */
} schedule_context;

/* "3", or "3′" for the second node with that key. */
void word_scheduled_node(text *to, const schedule_context *in, node_name node);
/* "R(head)", "new(2)", "W(1)"; the field too, unless the structure is a list. */
void word_step(text *to, const schedule_context *in, const action *what);

#endif
