/* C11's memory, as RC11 defines it (Lahav et al., "Repairing Sequential Consistency in C/C++11"),
 * run with views.
 *
 * When an atomic store overwrites a value, that value gets a record. A view is a set of records,
 * and a thread whose view has one can no longer read that value. The thread that stores has it at
 * once. Others get it by reading a newer value, or by acquiring from a thread that has it:
 *
 *     A: data = 1 (relaxed)     record 0 says "data was 0";  A has {0}
 *     A: flag = 1 (release)     record 1 says "flag was 0";  A has {0, 1}, and releases {0}
 *     B: reads flag = 1         B has {1} if relaxed, so it may yet read data = 0;
 *                               {0, 1} if it acquires
 *
 * Data races (view_races.h) and the order of seq_cst events (seq_cst_order.h) use the same views.
 *
 * A return releases into a view that every invoke acquires.
 *
 * An update may leave the value as it is, as when a spin lock is found taken. A schedule counts the
 * two stores as one value. A load of that value reads the earliest of them that it may: that gives
 * it the smallest view, with which it can do all that it could with a larger one.
 *
 * A record that every thread has says nothing, and is dropped. So when no operation runs there are
 * none. Invariant: a view that has a value's record has those of all older values of that field. */
#ifndef ENGINE_WEAK_VIEWS_H
#define ENGINE_WEAK_VIEWS_H

#include "engine/weak/view_memory.h"

/* The uses that an access or a fence is an instance of. */
unsigned uses_of(const weak_access *job);

void views_choices(const view_memory *self, const weak_access *coming, choice_list *choices);
/* Puts the chosen value into the word. */
void views_begin(const view_memory *self, weak_access *job);
/* Whether memory is to keep what the access left in the word. */
bool views_end(view_memory *self, weak_access *job, bool stored);
void views_lock(view_memory *self, weak_access *job);
void views_fence(view_memory *self, const weak_access *job);
void views_allocate(view_memory *self, weak_access *job);
void views_free(view_memory *self, weak_access *job);
void views_use_guarded(view_memory *self, weak_access *job, bool stores);
void views_invoke(view_memory *self, uint32_t thread);
void views_return(view_memory *self, uint32_t thread);

/* Drops what no thread can notice. `may_invoke` says whether one that is idle may yet begin. */
void views_collect(view_memory *self, bool may_invoke);

#endif
