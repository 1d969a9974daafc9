/* A state of the search, packed for keeping or unpacked for stepping. A world does what the machine
 * does, but on automata instead of fibers, and without a word of explanation. Here threads count
 * from 0. */
#ifndef EXPLORE_MODEL_WORLD_H
#define EXPLORE_MODEL_WORLD_H

#include "explore/model/history.h"

/* A packed state is an array of pool ids, equal for states that differ only in how nodes are
 * numbered, in garbage, or in the order of interchangeable threads. */
enum {
    PART_LINKED, /* the nodes that the root leads to */
    PART_LOOSE,  /* those that only threads lead to */
    PART_HISTORY,
    PART_NOTES,
    PART_THREADS,
    MOST_PARTS = PART_THREADS + 2 * MOST_SEARCH_THREADS,
};

/* Under a monitor, each thread's notes are a part of their own, after the threads. Kept together
 * they would be new in nearly every state. */
static inline unsigned parts_of_own_notes(const model *rules) {
    return rules->watcher ? rules->threads : 0;
}
static inline unsigned state_width(const model *rules) {
    return PART_THREADS + rules->threads + parts_of_own_notes(rules);
}

typedef struct {
    pool_id parts[MOST_PARTS];
} packed_state;

/* For each place in a packed state, the thread that went there. */
typedef struct {
    uint8_t from[MOST_SEARCH_THREADS];
} thread_order;

typedef enum {
    MOVE_BLOCKED, /* nothing happened */
    MOVE_MADE,
    MOVE_RETURNED,
    MOVE_FAULTED,
    MOVE_ABANDONED, /* for a limit, which world_trouble names, or a doubt of the automaton */
} move_result;

/* What has happened since the world was loaded. */
typedef struct {
    uint32_t steps; /* as the machine counts them */
    bool changed;   /* published memory or a lock */
    bool leaked;    /* known once it is packed */
    property_set violated;
} move_effects;

world *world_new(model *rules);
void world_free(world *self);
/* Call before the system thread that used the world ends or hands it on. */
void world_rest(world *self);

/* Takes the machine's memory, with every thread about to begin. False if it is too large. */
bool world_import(world *self, const machine *from);
void world_load(world *self, const pool_id *parts);
/* `order` may be NULL. */
void world_pack(world *self, pool_id *parts, thread_order *order);
thread_status packed_status(const model *rules, pool_id thread);

/* Each takes one step, and then the steps that no other thread needs to come between. After any
 * result but MOVE_MADE and MOVE_RETURNED the world must be loaded again. */
move_result world_invoke(world *self, unsigned thread, unsigned menu_place);
move_result world_move(world *self, unsigned thread);
/* Runs an operation to its end on a thread that the state does not have, unwatched. MOVE_BLOCKED if
 * it waits or spins. */
move_result world_run_alone(world *self, operation op, cset_result *result);

const move_effects *world_effects(const world *self);
const char *world_trouble(const world *self);
/* How many cases of each property it has met in its life. */
uint64_t *world_cases(world *self);
historian *world_historian(world *self);
/* Of the operations and results of all threads, in any order; see outcome_hash. */
uint64_t world_results(const world *self);

#endif
