/* The executions of one algorithm without a restart, as a graph that is built as it is walked.
 * Each operation has a lane, and a thread, of its own; whoever walks keeps programs in order. */
#ifndef EXPLORE_SCHEDULES_GRAPH_H
#define EXPLORE_SCHEDULES_GRAPH_H

#include "explore/traced/machine.h"

enum { MAX_LANES = 12 };

typedef struct lane_graph lane_graph;
typedef struct graph_state graph_state;

typedef enum { MOVE_TAKEN, MOVE_BLOCKED, MOVE_RESTARTS, MOVE_FAULTS } move_kind;

/* One stride of a lane. */
typedef struct graph_move {
    move_kind kind;
    graph_state *target;               /* if it is taken */
    const struct graph_move *previous; /* of the same lane */
    unsigned depth;                    /* how many of those there are */
    const action *actions;
    uint32_t count;
    uint32_t shared; /* how many of them run up to the access that others can notice */
    bool returns;
    cset_result result;
    action coming;     /* the lane's next access, or the lock that it waits for */
    unsigned holder;   /* the lane that holds that */
    const char *fault; /* a sentence */
} graph_move;

/* What follows a move's shared access may happen at any time before the lane's next move. So a
 * position also says how many actions of each lane's latest move are still to come. */
typedef struct {
    graph_state *state;
    uint32_t left[MAX_LANES];
} graph_position;

/* The operations may be another algorithm's. NULL as for machine_new. */
lane_graph *lane_graph_new(const setup *start, const program *lanes, problem *why);
void lane_graph_free(lane_graph *self);
size_t lane_graph_size(const lane_graph *self);

/* The name of a lane's operation as the maker of nodes, and back. */
uint32_t maker_of_lane(unsigned lane);
unsigned lane_of_maker(uint32_t maker);

graph_position lane_graph_start(const lane_graph *self);
uint64_t hash_position(const graph_position *of);
/* NULL if the lane has not moved. */
const graph_move *latest_move(const graph_position *at, unsigned lane);
bool lane_has_returned(const graph_position *at, unsigned lane);
/* For a lane that has not returned. */
const graph_move *next_move(lane_graph *self, const graph_position *at, unsigned lane);
/* Where all have returned. False if a search there faults or never ends. */
bool final_contents(const graph_position *at, key_list *keys);

#endif
