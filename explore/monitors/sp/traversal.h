/* SP1 to SP5, and which failed CAS cleans up.
 *
 * The auditor finds a back-step by comparing times. Here each visited word has a note instead. When
 * a search reads 10.next the note says HERE; when it goes on to node 20, that becomes MOVED_ON; and
 * an access to a word that is MOVED_ON violates SP3.
 *
 * For spinning, the note counts looks. It does not hold the value seen, which would tell states
 * apart for nothing, unless another store has changed the word since.
 *
 * These notes tell paths apart that would otherwise meet, so a rule may be overestimated with
 * fewer. For SP2, a look that sees a change forgets all earlier ones. That look is not noted, nor
 * is a traversal's first, and for it every word is charged one. Until the next change, the looks
 * are forgotten once more, if a read follows a CAS and no word has had over two; every word is then
 * charged those two. For the other rules, a failed CAS cleans up only if its word was read in the
 * same traversal. Each of these can only add violations. */
#ifndef EXPLORE_MONITORS_SP_TRAVERSAL_H
#define EXPLORE_MONITORS_SP_TRAVERSAL_H

#include "explore/monitors/sp/step.h"

#define CARE_ABOUT_CLEANING (PROPERTY_BIT(SP3) | PROPERTY_BIT(SP5) | PROPERTY_BIT(SP8))
#define OVERESTIMATED_RULES (PROPERTY_BIT(SP2) | CARE_ABOUT_CLEANING)

/* Each counted event of one of the set's operations, in any phase. */
void traversal_take(sp_step *step, operation_state *mine);
/* Any store, counted or not. */
void traversal_take_store(sp_step *step);
void traversal_end(sp_step *step);

#endif
