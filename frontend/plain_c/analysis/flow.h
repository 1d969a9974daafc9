/* A function's basic blocks. The first is its entry. */
#ifndef FRONTEND_PLAIN_C_ANALYSIS_FLOW_H
#define FRONTEND_PLAIN_C_ANALYSIS_FLOW_H

#include "frontend/plain_c/code/code.h"

typedef struct {
    uint32_t first, last; /* instructions; the last is the only one that may jump */
    uint32_t successors[2], successor_count;
} basic_block;
typedef ARRAY(basic_block) flow_graph;

flow_graph flow_graph_of(const ir_code *code, const ir_function *function);
/* For each block, the nearest other that every way out of the function passes, or the number of
 * blocks if there is none. A block that never leads out counts as a way out. The caller frees it.
 */
uint32_t *post_dominators(const flow_graph *graph);

#endif
