/* A state of the search: packed for keeping, or unpacked for stepping. It does what the machine
 * does, but its threads are positions in an automaton and not fibers. Here threads count from 0. */
#ifndef EXPLORE_STATE_STATE_H
#define EXPLORE_STATE_STATE_H

#include "explore/state/linearizability.h"

/* A packed state is an array of pool ids, equal for states that differ only in how nodes are
 * numbered, in garbage, or in the order of interchangeable threads. */
enum {
    PART_LINKED, /* the nodes that the root leads to */
    PART_LOOSE,  /* those that only threads lead to */
    PART_HISTORY,
    PART_NOTES,
    PART_THREADS,
    MAX_PARTS = PART_THREADS + 2 * MAX_SEARCH_THREADS,
};

/* Under a monitor, each thread's notes are a part of their own, after the threads. Kept together
 * they would be new in nearly every state. */
static inline unsigned parts_of_own_notes(const search_context *context) {
    return context->watcher ? context->threads : 0;
}
/* Under tso and c11 there is no monitor, and the part after the threads is weak memory's. */
static inline bool is_weak(const search_context *context) {
    return context->start.model != MODEL_SC;
}
static inline unsigned state_width(const search_context *context) {
    return PART_THREADS + context->threads + parts_of_own_notes(context) + is_weak(context);
}

typedef struct {
    pool_id parts[MAX_PARTS];
} packed_state;

/* For each place in a packed state, the thread that went there. */
typedef struct {
    uint8_t from[MAX_SEARCH_THREADS];
} thread_order;

typedef enum {
    MOVE_BLOCKED, /* nothing happened */
    MOVE_MADE,
    MOVE_RETURNED,
    MOVE_FAULTED,
    MOVE_ABANDONED, /* for a limit, which state_cutoff names, or a learning error */
    MOVE_UNWANTED,  /* it would take more weak steps than the budget allows */
} move_result;

static inline bool gives_a_state(move_result result) {
    return result == MOVE_MADE || result == MOVE_RETURNED;
}

/* What has happened since the state was loaded. */
typedef struct {
    uint32_t steps;             /* as the machine counts them */
    uint32_t edits, note_edits; /* of any node, and in strides of any lock; of any note */
    uint32_t old_edits;         /* those that were not of a node made since */
    uint32_t cases;             /* that a monitor counted */
    bool changed;               /* published memory or a lock */
    bool leaked;                /* known once it is packed */
    property_set violated;
    bool saw_version, wrapped_version; /* of a version lock */
    step_choice choice;                /* of the first step; all others have 0 */
    bool is_over_budget;
} move_effects;

/* Where a move or a stride has led. The last two are set only if the result gives a state. */
typedef struct {
    move_result result;
    move_effects effects;
    thread_order order;
    packed_state state;
} successor;

search_state *state_new(search_context *context);
void state_free(search_state *self);
/* Call before the system thread that used the state ends or hands it on. */
void state_rest(search_state *self);

/* Takes the machine's memory and locks, with every thread about to begin. False if it is too large.
 */
bool state_import(search_state *self, const machine *from);
void state_load(search_state *self, const pool_id *parts);
/* The structure that was packed as this PART_LINKED, with every thread idle. */
void state_load_idle(search_state *self, pool_id linked);
/* `order` may be NULL. */
void state_pack(search_state *self, pool_id *parts, thread_order *order);
void state_pack_successor(search_state *self, move_result result, successor *next);
thread_status packed_status(const search_context *context, pool_id thread);
/* The thread whose move stopped only for a choice, so that no other needs to move before it goes
 * on; or MAX_SEARCH_THREADS. */
unsigned thread_with_turn(const search_context *context, const pool_id *parts);

/* A zeroed node; or 0, with a cutoff, if there is no room. */
uint32_t state_allocate(search_state *self, const cset_layout *layout, uint64_t word_count);

/* Sets what an idle thread is to run. Its next move invokes that. */
void state_choose(search_state *self, unsigned thread, unsigned menu_place);
/* Each takes one step, and then the steps that no other thread needs to come between. After any
 * result but MOVE_MADE and MOVE_RETURNED the state must be loaded again. */
move_result state_invoke(search_state *self, unsigned thread, unsigned menu_place);
move_result state_move(search_state *self, unsigned label);
/* Under tso and c11 a running thread may have several moves. The first is the prompt one: it
 * flushes if it can, and finds the newest value. Its label is just the thread. */
unsigned state_moves_of(search_state *self, unsigned thread);
static inline unsigned label_of_move(unsigned thread, unsigned move) {
    return move * MAX_SEARCH_THREADS + thread;
}
static inline unsigned thread_in_label(unsigned label) {
    return label % MAX_SEARCH_THREADS;
}
/* Runs an operation to its end on a thread that the state does not have, unwatched. MOVE_BLOCKED if
 * it waits or spins. */
move_result state_run_alone(search_state *self, operation op, cset_result *result);

/* Whether the root leads to a node that was retired under a contract. Its scheme would have freed
 * that, and so might have leaked what lies behind it. */
bool state_links_retired(const search_state *self);
/* What a running thread asks for next. */
cset_request state_request_of(const search_state *self, unsigned thread);
/* After MOVE_RETURNED. */
cset_result state_result(const search_state *self);
const move_effects *state_effects(const search_state *self);
const char *state_cutoff(const search_state *self);
/* How many cases of each property it has met in its life. */
uint64_t *state_cases(search_state *self);
/* Of the operations and results of all threads, in any order; see outcome_hash. */
uint64_t state_results(const search_state *self);

#endif
