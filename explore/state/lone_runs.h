/* What a thread does from a state if no other moves, which is what strides are cut from.
 *
 * That depends on the heap, on the thread and its own notes, and on the locks that others hold.
 * Many states agree in those, so the runs are kept in a cache. */
#ifndef EXPLORE_STATE_LONE_RUNS_H
#define EXPLORE_STATE_LONE_RUNS_H

#include "base/arena.h"
#include "explore/state/packing.h"
#include "explore/state/table.h"

enum { SHORTCUT_REGISTERS = 24 };

/* A thread's notes after some moves, and the cases that the monitor counted on the way. */
typedef struct {
    const uint16_t *cases; /* by property; NULL if there were none */
    note_store notes;
} noted_moves;

/* The nodes that some moves have made, as they lie in the heap after its first `old_words`. */
typedef struct {
    uint32_t old_nodes, old_words, word_count;
    cset_word words[];
} made_nodes;

/* What a run's first moves come to, but for the history. */
typedef struct {
    pool_id loose_before;
    move_result result; /* of the last */
    uint32_t steps;
    bool changed;
    cset_result returned;
    packed_change change; /* unless it faulted or was abandoned */
} packed_turn;

typedef struct {
    move_footprint touches;
    /* Where the thread is after the move, and the steps so far. `at` is NULL once the run has
     * changed an older node or a lock, or stored anything that others can see. */
    const position *at;
    uint32_t steps;
    uint16_t registers[SHORTCUT_REGISTERS];
    const made_nodes *made; /* or NULL */
    union {
        const noted_moves *noted; /* under a monitor */
        const packed_turn *turn;  /* otherwise: the one last asked for */
    };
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
    ARRAY(const packed_turn *) turns;
    memo turn_places; /* by their last move and the loose nodes before */
    arena memory;
    size_t bytes, most_bytes;
    property_set watched;
    /* Of the run that is being made: */
    ARRAY(lone_move) moves;
    const uint16_t *cases;
    uint32_t case_count;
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
/* The same without a monitor, from a state that has this run, and with its last move too. It may
 * load the state. */
const packed_turn *lone_run_turn(lone_runs *self, const lone_run *run, const pool_id *parts,
                                 unsigned thread, uint32_t moves);
move_result traced_move(search_state *state, unsigned thread, move_footprint *touches);

#endif
