/* The outcomes of one scenario: the combinations of results that its runs end with. */
#ifndef EXPLORE_SCENARIO_OUTCOME_LIST_H
#define EXPLORE_SCENARIO_OUTCOME_LIST_H

#include "algos/cset/description.h"
#include "base/memory.h"

/* A result for each operation: those of A's program in order, then B's, and so on. */
typedef ARRAY(cset_result) result_row;

/* Owns its rows. A zeroed list is empty. */
typedef struct outcome_list {
    ARRAY(result_row) rows;
} outcome_list;

/* Takes the row. Any system thread may call it. */
void outcome_list_add(outcome_list *self, result_row row);
/* Also drops repeats. False comes before true, and a result that is no number before any that is.
 */
void outcome_list_sort(outcome_list *self);
/* Of a sorted list. */
bool outcome_list_has(const outcome_list *self, const result_row *row);
void outcome_list_free(outcome_list *self);

#endif
