/* Strides: a partial-order reduction, which keeps a state only where the order of threads matters.
 *
 * Three threads that each make ten reads have a thousand states, and the order of those reads
 * decides nothing. So from each state, every thread is first run alone. Each then gets a prefix of
 * its run, chosen so that no move in one prefix conflicts with a move in another. Those moves are
 * deferred. The move after a prefix is the thread's decisive one; a return always is.
 *
 * A stride is one thread's prefix and its decisive move. Before it, each other thread either stays
 * where it is, or runs its own prefix up to a move that conflicts with the decisive one. Say A's
 * insert is to swing head.next, which B's search reads. There are two strides of A: one in which B
 * has not begun, and one in which B has just read the old link.
 *
 * Nothing is lost. In any run, take the first move that is in no prefix. It is some thread's
 * decisive move, and the moves before it commute with each other. Those that must come before it
 * make a stride with it. The others can be put off until after it, which leaves a shorter run from
 * the stride's end. Returns keep their order and invokes only come later, which can only add to
 * what linearizability demands. Nothing here is assumed of the algorithm.
 *
 * This refines Gueta, Flanagan, Yahav and Sagiv, "Cartesian Partial-Order Reduction". */
#ifndef EXPLORE_STATE_STRIDE_H
#define EXPLORE_STATE_STRIDE_H

#include "explore/state/state.h"

/* Makes the strides from one state after another. */
typedef struct strider strider;

/* It borrows the state, and makes its strides there. */
strider *strider_new(search_state *state);
void strider_free(strider *self);

/* Gives an idle thread its next operation. Its invoke is then a move like any other, and may be
 * deferred. If a monitor forbids that, it is made at once, unless it could need a lead-in. */
void stride_invoke(search_state *state, const pool_id *parts, unsigned thread, unsigned menu_place,
                   successor *next);

/* `joined` has a bit for a thread if the state is one of the search's, but for that thread's having
 * been given its operation. Strides that it takes no part in may then be left to that state. */
void strides_begin(strider *self, const pool_id *parts, unsigned joined);
/* Makes the next stride, and gives its number, which does not depend on `joined`. False if there is
 * none left. It is MOVE_ABANDONED if a thread goes on too long or there are too many. */
bool strides_next(strider *self, successor *next, unsigned *number);
/* Whether no thread can do more than read: each spins or waits for a lock. */
bool strides_stall(const strider *self);

/* One thread's part in a stride. */
typedef struct {
    unsigned thread;
    uint32_t steps;
    unsigned invokes; /* one more than a place in the menu, or 0 */
} stride_turn;

/* Of the latest stride, in their order. */
const stride_turn *stride_turns(const strider *self, size_t *count);
/* A bit for each thread that, run alone, came to a LOCK or spun. */
unsigned strides_waiting(const strider *self);
/* Taken since strides_begin, those of the runs alone included. */
uint64_t strides_steps(const strider *self);

#endif
