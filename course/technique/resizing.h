/* Other operations beside an insert that makes a hash table grow.
 *
 * A table may grow only at a size that no search and no random run reaches, and a fault in its
 * growth would then never show. So that very insert is stopped along its way, while a rival
 * searches for, deletes or adds keys. Then the rival is stopped instead. Each run must end, and be
 * linearizable. */
#ifndef COURSE_TECHNIQUE_RESIZING_H
#define COURSE_TECHNIQUE_RESIZING_H

#include "course/technique/inquiry.h"

/* An insert that allocated more than the one before it, in a table of all smaller keys from 1. */
typedef struct {
    cset_key key;
    uint64_t steps, steps_before;
} growing_insert;

/* Tries to refute GROWS_SAFELY. */
void race_with_growth(fact_inquiry *inquiry, growing_insert growth);

#endif
