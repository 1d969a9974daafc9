/* No automaton is learnt of `create`, so its use of addresses needs a test of its own. It runs
 * twice side by side, the second time with its nodes elsewhere, and must make the same requests. */
#ifndef EXPLORE_AUTOMATON_CREATION_H
#define EXPLORE_AUTOMATON_CREATION_H

#include "explore/automaton/cursor.h"

/* `placement` is as in a code_cursor. A difference raises LEARNING_UNRELIABLE. */
void check_creation(learnt_code *of, uint64_t placement);

#endif
