/* Tells a loop that is sure to end, such as a delay, from one that may not. */
#ifndef FRONTEND_PLAIN_C_ANALYSIS_LOOPS_H
#define FRONTEND_PLAIN_C_ANALYSIS_LOOPS_H

#include "frontend/plain_c/analysis/flow.h"

/* For each block, whether it jumps back in a loop that may go on for ever. A loop is taken to end
 * if it has an exit that compares a counter, which moves by a constant in each round, or a clock or
 * a random number. `is_random` is by function. The caller frees the result. */
bool *ends_of_open_loops(const ir_code *code, const flow_graph *graph, const bool *is_random);

#endif
