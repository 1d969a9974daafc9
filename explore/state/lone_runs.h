/* What a thread does from a state if no other moves, which is what strides are cut from.
 *
 * That depends on the heap, on the thread, on notes that are not another's, and on the locks that
 * others hold. Many states agree in those, so the runs are kept in a cache. */
#ifndef EXPLORE_STATE_LONE_RUNS_H
#define EXPLORE_STATE_LONE_RUNS_H

#include "base/arena.h"
#include "explore/state/footprint.h"
#include "explore/state/table.h"

enum { SHORTCUT_REGISTERS = 24 };

/* A thread's notes after some moves, and the cases that the monitor counted on the way. */
typedef struct {
    uint16_t cases[PROPERTY_COUNT];
    size_t count;
    note notes[];
} noted_moves;

typedef struct {
    move_footprint touches;
    /* Where the thread is after the move, and the steps so far. `at` is NULL once the run has
     * changed a node or a lock, or stored anything that others can see. */
    const position *at;
    uint32_t steps;
    uint16_t registers[SHORTCUT_REGISTERS];
    const noted_moves *noted; /* under a monitor */
} lone_move;

/* It ends with the first move that cannot be deferred whatever the others do: one that returns,
 * waits or faults, that a monitor needs in its place, or that closes a loop. */
typedef struct {
    uint32_t count, steps;
    bool spins;         /* but if its moves only read and end in a whole lap, all can be deferred */
    bool waits;         /* it spins, or comes to a LOCK */
    bool stalls;        /* it only reads, and then spins or must wait */
    bool is_endless;    /* or so it seems; its moves are of no use */
    move_footprint all; /* of those that can be deferred */
    lone_move moves[];
} lone_run;

/* Zeroed at first, but for the state, which it borrows. */
typedef struct {
    search_state *state;
    state_table keys;
    ARRAY(const lone_run *) runs;
    arena memory;
    size_t bytes;
    property_set watched;
    ARRAY(lone_move) moves;
} lone_runs;

void lone_runs_free(lone_runs *self);
/* Empties the cache if it is full or out of date. A run holds until this is next called. */
void lone_runs_trim(lone_runs *self);
/* The thread must be running an operation. */
const lone_run *lone_run_from(lone_runs *self, const pool_id *parts, unsigned thread);

static inline uint32_t deferrable_moves(const lone_run *self) {
    return self->count - !self->spins;
}

/* Makes the run's first moves, in a state in which others have done nothing in conflict. False if
 * their nodes and its own are too many for the heap. */
bool lone_run_repeat(lone_runs *self, const lone_run *run, unsigned thread, uint32_t moves);
move_result traced_move(search_state *state, unsigned thread, move_footprint *touches);

#endif
