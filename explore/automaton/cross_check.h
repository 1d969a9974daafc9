/* Tests what was learnt against the code, on other paths than those it was learnt from.
 *
 * Learning takes two paths to be in the same state when their LOOP variables agree. If a LOOP omits
 * a variable, that is wrong, and it can show only after such a junction. So seeded random walks
 * start from each junction, and run code and automaton side by side. Every path is also run again
 * with every bit of the addresses reversed, and with the nodes scattered at random, which shows an
 * order or a hash of addresses. This is a test, not a proof. */
#ifndef EXPLORE_AUTOMATON_CROSS_CHECK_H
#define EXPLORE_AUTOMATON_CROSS_CHECK_H

#include "base/map.h"
#include "explore/automaton/cursor.h"

/* A transition that joins a position first reached by another path. */
typedef struct {
    const position *from;
    const transition *by;
    const char *loop_at;
} junction;

typedef struct {
    map positions; /* by identity */
    position_list all;
    ARRAY(junction) junctions;
} position_graph;

/* Any difference raises LEARNING_UNRELIABLE. */
void cross_check(learnt_code *of, position_graph *graph);

#endif
