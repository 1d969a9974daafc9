/* Takes out the work that no other thread, and no result, can notice.
 *
 * A spin that counts its rounds to know when to yield never comes back to a state that it was in,
 * so a search of it would not end. But nothing that matters depends on the count. This is Cytron
 * and others' dead-code elimination, over the whole program: it starts from what must stay, adds
 * what that needs and the branches that decide whether it runs, and drops the rest.
 *
 * What must stay is every access to shared memory, whatever may crash by going out of bounds, the
 * operations' results, and every loop that is not sure to end. Pausing and printing need not. */
#ifndef FRONTEND_PLAIN_C_ANALYSIS_PRUNE_H
#define FRONTEND_PLAIN_C_ANALYSIS_PRUNE_H

#include "frontend/plain_c/analysis/points_to.h"

/* No instruction moves: one that is dropped becomes IR_NOTHING, or a jump. It also sets what
 * code.h says of IR_ALLOCATE's `variant` and IR_CAS's `number`, and corrects the notes, so that
 * none claims a value that is not worked out. */
void prune(ir_code *code, const points_to *pointers);

#endif
