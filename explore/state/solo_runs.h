/* What a thread does from a state if no other moves, which is what strides are cut from.
 *
 * That depends on the heap, on the thread and its notes, and on the locks that others hold. Many
 * states agree in those, so the runs are kept in a cache. */
#ifndef EXPLORE_STATE_SOLO_RUNS_H
#define EXPLORE_STATE_SOLO_RUNS_H

#include "base/arena.h"
#include "explore/state/footprint.h"
#include "explore/state/table.h"

enum { SHORTCUT_REGISTERS = 16 };

typedef struct {
    footprint touches;
    /* Where the thread is after the move, and the steps so far. `at` is NULL unless nothing else
     * has changed since the run began. */
    const position *at;
    uint32_t steps;
    uint16_t registers[SHORTCUT_REGISTERS];
} solo_move;

/* It ends with the first move that cannot be deferred whatever the others do: one that returns,
 * waits or faults, that a monitor needs in its place, or that closes a loop. */
typedef struct {
    uint32_t count, steps;
    bool spins;      /* but if its moves only read and end in a whole lap, all can be deferred */
    bool waits;      /* it spins, or comes to a LOCK */
    bool stalls;     /* it only reads, and then spins or must wait */
    bool is_endless; /* or so it seems; its moves are of no use */
    footprint all;   /* of those that can be deferred */
    solo_move moves[];
} solo_run;

/* Zeroed at first, but for the state, which it borrows. */
typedef struct {
    search_state *state;
    state_table keys;
    ARRAY(const solo_run *) runs;
    arena memory;
    size_t bytes;
    property_set watched;
    ARRAY(solo_move) moves;
} solo_runs;

void solo_runs_free(solo_runs *self);
/* Empties the cache if it is full or out of date. A run holds until this is next called. */
void solo_runs_trim(solo_runs *self);
/* The thread must be running an operation. */
const solo_run *solo_run_from(solo_runs *self, const pool_id *parts, unsigned thread);

static inline uint32_t deferrable_moves(const solo_run *self) {
    return self->count - !self->spins;
}

/* Makes the run's first moves, in a state in which others have done nothing in conflict. */
void solo_run_repeat(const solo_run *self, search_state *state, unsigned thread, uint32_t moves);
move_result traced_move(search_state *state, unsigned thread, footprint *touches);

#endif
