/* A candidate counterexample: a path to a violation, as the search met it.
 *
 * The search's word is never enough for a verdict. Its moves are coarser than the machine's
 * steps, and they name threads by their place in a packed state, which changes as symmetric
 * threads are sorted. So the moves are made once more, this time counting the steps and
 * following each thread from place to place. That gives a scenario and a schedule, which
 * witness/confirm.h plays on the machine. */
#ifndef EXPLORE_BFS_CANDIDATE_H
#define EXPLORE_BFS_CANDIDATE_H

#include "explore/scenario/result.h"
#include "explore/state/state.h"

typedef struct {
    uint16_t thread;  /* a move's label, with its place in the packed state; or a stride's number */
    uint16_t invokes; /* one more than a place in the menu, or 0 */
} state_move_label;
typedef ARRAY(state_move_label) move_list;

typedef enum {
    THEN_NOTHING,
    THEN_CONTENTS, /* finish all operations, and look at the contents */
    THEN_SEARCHES, /* search for every key */
    THEN_READING,  /* run what tells an object's final state */
    THEN_ALONE,    /* let `thread` run on */
} candidate_ending;

typedef struct {
    bool found;
    uint32_t start; /* which of the initial structures */
    move_list moves, cycle;
    /* For each move, last first: what the monitor watched then, on which strides depend. */
    ARRAY(property_set) watched;
    unsigned thread; /* after the moves */
    candidate_ending ending;
} candidate;

move_result make_move(search_state *state, state_move_label next);

/* Does nothing to NULL. */
void candidate_end_with(candidate *self, candidate_ending ending, unsigned thread);
void candidate_free(candidate *self);

/* If the machine bears it out, gives the result that counterexample and its witness. The context
 * must have the reductions under which it was found. `renames` calls the first thread to step A. */
bool candidate_confirm(const candidate *self, search_context *context, const setup *start,
                       bool renames, property_id broken, search_result *result);

#endif
