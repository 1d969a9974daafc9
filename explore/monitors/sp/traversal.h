/* SP1 to SP5, and which failed CAS cleans up.
 *
 * The auditor finds a back-step by comparing times. Here each visited word has a note instead. When
 * a search reads 10.next the note says HERE; when it goes on to node 20, that becomes MOVED_ON; and
 * an access to a word that is MOVED_ON violates SP3.
 *
 * For spinning, the note counts looks. It does not hold the value seen, which would tell states
 * apart for nothing, unless another store has changed the word since. */
#ifndef EXPLORE_MONITORS_SP_TRAVERSAL_H
#define EXPLORE_MONITORS_SP_TRAVERSAL_H

#include "explore/monitors/sp/step.h"

/* Each counted event of one of the set's operations, in any phase. */
void traversal_take(sp_step *step, operation_state *mine);
/* Any store, counted or not. */
void traversal_take_store(sp_step *step);
void traversal_end(sp_step *step);

#endif
