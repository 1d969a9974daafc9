/* Pairs each entry that ends a call with the invoke of its process, and refuses what no set's or
 * queue's history has. */
#ifndef TRACES_JEPSEN_CALLS_H
#define TRACES_JEPSEN_CALLS_H

#include "traces/jepsen_entry.h"

/* A zeroed pairing is at the start of a history. */
typedef struct {
    map place_of_process;     /* to one more than an index in `open` */
    ARRAY(jepsen_entry) open; /* invokes; one that has ended has no function */
    ARRAY(size_t) vacant;     /* places in it */
    bool has_calls, has_sets, is_of_queue;
    /* Until something shows that this is no counter: the adds that took effect, and their values.
     */
    bool is_surely_a_set;
    uint64_t adds;
    map added;
} call_pairing;

/* An end gets its invoke's set and element, and its place as `partner`. The cause names no place.
 */
bool pair_entry(call_pairing *self, jepsen_parser *parser, jepsen_entry *entry, problem *why);
/* After the last entry. A counter that is never read differs from a set only in its repeats. */
bool check_is_no_counter(const call_pairing *self, problem *why);
void call_pairing_free(call_pairing *self);

#endif
