/* What a search covers: the initial structures that it tries, and all of it in words. */
#ifndef EXPLORE_SCENARIO_SCOPE_H
#define EXPLORE_SCENARIO_SCOPE_H

#include "explore/scenario/options.h"

/* Of a skip list's towers, if the search chooses their heights; otherwise 0. */
unsigned tallest_in(const search_options *options);
/* Whether the key may follow the initial ones: it is new and, unless `any_order`, the highest. */
bool may_insert_next(const setup *start, cset_key key, bool any_order);
/* Count through the heights of the keys from 1, unless `tallest` is 0. The first gives how many
 * choices there are; the second is false after the last. */
double first_heights(setup *start, unsigned keys, unsigned tallest);
bool next_heights(setup *start, unsigned keys, unsigned tallest);

/* What qualifies a verdict of linearizable, if the code is its own specification; or NULL. */
const char *own_specification_note(const cset_algorithm *algorithm);
/* "2 threads × 2 operations on 3 keys", or "insert 2 ‖ delete 1 from {1, 3}". */
void tell_scope(const search_options *options, text *words);
/* "from {1, 3}, A: insert 2, search 3; B: delete 1". */
void tell_scenario(const scenario *scene, text *words);

#endif
