/* The executions of one algorithm without a restart, as a graph that is built as it is walked.
 *
 * A state is a traced machine, and a move is one macro step of one operation. States with the
 * same hash are one. Each operation has a machine thread of its own, so that it can be moved by
 * its index; it is for the caller to keep the operations of a scenario's thread in order.
 *
 * Machines are large. A state keeps its own only until all of its moves are known, and the last
 * move takes it over. */
#ifndef EXPLORE_SCHEDULES_GRAPH_H
#define EXPLORE_SCHEDULES_GRAPH_H

#include "explore/traced/machine.h"

enum { MAX_SCHEDULED_OPS = 12 };

typedef struct move_graph move_graph;
typedef struct graph_state graph_state;

typedef enum { MOVE_TAKEN, MOVE_BLOCKED, MOVE_RESTARTS, MOVE_FAULTS } move_kind;

/* One macro step of an operation. */
typedef struct graph_move {
    move_kind kind;
    graph_state *target;               /* if it is taken */
    const struct graph_move *previous; /* of the same operation */
    unsigned depth;                    /* how many of those there are */
    const action *actions;
    uint32_t count;
    uint32_t shared; /* how many of them run up to the access that others can notice */
    bool returns;
    cset_result result;
    action pending;    /* the operation's next access, or the lock that it waits for */
    unsigned holder;   /* the operation that holds that lock */
    const char *fault; /* a sentence */
} graph_move;

/* What follows a move's shared access may happen at any time before the operation's next move. So a
 * position also says how many actions of each operation's latest move are still to come. */
typedef struct {
    graph_state *state;
    uint32_t left[MAX_SCHEDULED_OPS];
} graph_position;

/* The operations may be another algorithm's. NULL as for machine_new. */
move_graph *move_graph_new(const setup *start, const program *ops, problem *why);
void move_graph_free(move_graph *self);
size_t move_graph_size(const move_graph *self);

/* An operation's id as a creator of nodes, and back. */
uint32_t creator_of_op(unsigned op_index);
unsigned op_of_creator(uint32_t creator);

graph_position move_graph_start(const move_graph *self);
uint64_t hash_position(const graph_position *of);
/* NULL if the operation has not moved. */
const graph_move *latest_move(const graph_position *at, unsigned op_index);
bool op_has_returned(const graph_position *at, unsigned op_index);
/* For an operation that has not returned. */
const graph_move *next_move(move_graph *self, const graph_position *at, unsigned op_index);
/* Where all have returned. False if a search there faults or never ends. */
bool final_contents(const graph_position *at, key_list *keys);

#endif
