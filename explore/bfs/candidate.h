/* A failure as the search meets it, in moves on packed states, and as the machine can play it. */
#ifndef EXPLORE_BFS_CANDIDATE_H
#define EXPLORE_BFS_CANDIDATE_H

#include "explore/state/state.h"

typedef struct {
    uint16_t thread;  /* by its place in the packed state */
    uint16_t invokes; /* one more than a place in the menu, or 0 */
} state_move_label;
typedef ARRAY(state_move_label) move_list;

typedef enum {
    THEN_NOTHING,
    THEN_CONTENTS, /* finish all operations, and look at the contents */
    THEN_SEARCHES, /* search for every key */
    THEN_ALONE,    /* let `thread` run on */
} candidate_ending;

typedef struct {
    bool found;
    uint32_t start; /* which of the initial structures */
    move_list moves, cycle;
    unsigned thread; /* after the moves */
    candidate_ending ending;
} candidate;

void candidate_free(candidate *self);

/* The rules must be those under which it was found. `renames` calls the first thread to step A. */
counterexample candidate_follow(const candidate *self, search_context *context, const setup *start,
                                bool renames);

#endif
