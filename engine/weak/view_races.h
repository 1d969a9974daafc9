/* Data races under c11. An access gets a record, and a later one that conflicts with it must have
 * that record in its view. Two accesses conflict if they overlap, one stores, and one is plain. */
#ifndef ENGINE_WEAK_VIEW_RACES_H
#define ENGINE_WEAK_VIEW_RACES_H

#include "engine/weak/view_memory.h"

/* The narrowest tells the most: a field's store, and not its node's allocation. */
void find_race(const view_memory *self, weak_access *job, record_kind kind);
/* It stands in for the like accesses before it: whoever has not seen those has not seen it. */
void record_access(view_memory *self, weak_access *job, record_kind kind);
void check_and_record(view_memory *self, weak_access *job, record_kind kind);

#endif
