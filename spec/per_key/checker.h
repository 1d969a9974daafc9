/* Linearizability of a set's insert, delete and search, in linear time.
 *
 * Linearizability is local (Herlihy and Wing): a set's history is linearizable exactly if each
 * key's is. A key has two states, so its history needs no search; key_monitor.h judges it as it
 * streams by. This module hands each call to the monitor of its key. A `contents` event, or a read
 * of the whole set, is a search for every key. */
#ifndef SPEC_PER_KEY_CHECKER_H
#define SPEC_PER_KEY_CHECKER_H

#include "report/report.h"
#include "traces/legend.h"

typedef struct per_key_checker per_key_checker;

/* Borrows the legend. */
per_key_checker *per_key_new(const history_legend *legend);
/* As history_checker_start_with. */
void per_key_start_with(per_key_checker *self, const key_list *present, const key_list *unsure);
/* Takes an invoke, a return or a `contents` event. Any other operation makes the verdict unknown.
 */
void per_key_take(per_key_checker *self, const event *next, uint64_t index);
/* Hands over the verdict, with its witness or note. It counts no cases. */
finding per_key_finding(per_key_checker *self);
void per_key_free(per_key_checker *self);

#endif
