/* Which registers hold something that the rest of a function can still use.
 *
 * Wherever a thread may be suspended, those are all that its frame adds to its state. Too many
 * would only make a search longer; too few would make it wrong. */
#ifndef FRONTEND_PLAIN_C_ANALYSIS_LIVENESS_H
#define FRONTEND_PLAIN_C_ANALYSIS_LIVENESS_H

#include "frontend/plain_c/code/code.h"

typedef struct {
    uint32_t first, count; /* in `registers` */
    /* It calls its own function and returns the result, as a retry may; so it can be a jump. */
    bool starts_again;
} live_registers;

typedef struct {
    /* By instruction, for those that may make a request or jump back: what is live before it. For a
     * call of a function that has code, what is live while that runs. */
    live_registers *at;
    ARRAY(uint32_t) registers;
} liveness;

liveness liveness_of(const ir_code *code);
void liveness_free(liveness *self);

#endif
