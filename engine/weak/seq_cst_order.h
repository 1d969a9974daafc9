/* seq_cst accesses must fit one order, which need not be that in which they run. So a seq_cst store
 * gets a record of its own, and a view that has it says "that store comes before my next seq_cst
 * access", which then cannot take an older value. Say a seq_cst load does take a value from before
 * such a store. Then the load comes before that store, and so does all that came before the load:
 * each view that has the store's record gets those too. A seq_cst fence comes after all that has
 * run, and before all that has not. It works through one more view, `seq_cst`, which holds older
 * values only and so excuses no race. If no access is weaker, each can be ordered as it runs. */
#ifndef ENGINE_WEAK_SEQ_CST_ORDER_H
#define ENGINE_WEAK_SEQ_CST_ORDER_H

#include "engine/weak/view_memory.h"

bool may_read_older(const view_memory *self, const weak_access *job, const view_record *older,
                    cset_order order);
bool was_overwritten_by_seq_cst(const view_memory *self, const view_record *older);
/* Puts the access after those to earlier values if it stores, and before the stores of later ones.
 * A store's own record has no size until it has its place among the values. */
void order_before_later_stores(view_memory *self, const weak_access *job, bool stores,
                               bool repeats);
/* Once a store has its place, it has the age of the value that it went behind. */
void order_before_future_stores(view_memory *self, const weak_access *job);
/* No store can go between values that are gone, so their accesses count as the oldest one's. */
void collect_seq_cst_order(view_memory *self);

#endif
