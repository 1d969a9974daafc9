/* A failure as the search meets it, in moves on packed states, and as the machine can play it. */
#ifndef EXPLORE_SWEEP_CLUE_H
#define EXPLORE_SWEEP_CLUE_H

#include "explore/model/world.h"

typedef struct {
    uint16_t thread;  /* by its place in the packed state */
    uint16_t invokes; /* one more than a place in the menu, or 0 */
} model_move;
typedef ARRAY(model_move) move_list;

typedef enum {
    THEN_NOTHING,
    THEN_CONTENTS, /* finish all operations, and look at the contents */
    THEN_SEARCHES, /* search for every key */
    THEN_ALONE,    /* let `thread` run on */
} clue_ending;

typedef struct {
    bool found;
    uint32_t start; /* which of the initial structures */
    move_list moves, cycle;
    unsigned thread; /* after the moves */
    clue_ending ending;
} clue;

void clue_free(clue *self);

/* The rules must be those under which it was found. `renames` calls the first thread to step A. */
counterexample clue_follow(const clue *self, model *rules, const setup *start, bool renames);

#endif
