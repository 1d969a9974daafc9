/* Linearizability by its definition: try every order of the operations that respects real time.
 *
 * It shares no code with the product's checkers. A set, with or without delete-ge, is specified
 * here. An object is specified by its own code, which is run alone on the machine. */
#ifndef TESTS_SUPPORT_LINEARIZABLE_H
#define TESTS_SUPPORT_LINEARIZABLE_H

#include "explore/scenario/scenario.h"

/* `history` has the invokes, returns and contents of a run of the scenario, or of part of one. */
bool is_linearizable_by_brute_force(const scenario *scene, const event_list *history);

#endif
