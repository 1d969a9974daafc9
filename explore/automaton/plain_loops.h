/* Closes the cycle of a loop that is not written with LOOP: if the code makes the same request with
 * the same stack as before, it is in the same state. */
#ifndef EXPLORE_AUTOMATON_PLAIN_LOOPS_H
#define EXPLORE_AUTOMATON_PLAIN_LOOPS_H

#include "explore/automaton/cursor.h"

/* The earlier position that the code has come back to, or NULL. */
const position *find_plain_loop(code_cursor *now, const position *arrival);

#endif
