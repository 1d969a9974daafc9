/* The history of a queue or a stack in which no value is added twice, kept value by value.
 *
 * A value is *surely inside* from the return of the call that adds it to the invoke of the one that
 * removes it, or for ever. A history with no pending removal is linearizable exactly if
 *
 *   - no value comes out twice, or before it began to go in;
 *   - each answer "empty" has an instant at which no value is surely inside; and
 *   - the values keep their order, as fifo.c and lifo.c say.
 *
 * See Henzinger, Sezgin and Vafeiadis, "Aspect-Oriented Linearizability Proofs"; Abdulla and
 * others, "Efficient Linearizability Monitoring"; and Lee and Mathur, "Efficient
 * Decrease-and-Conquer Linearizability Monitoring".
 *
 * A pending add counts only if its value is seen. A pending removal may have taken any one *unseen*
 * value, which was added and which no result shows; fifo.c and lifo.c choose which. */
#ifndef SPEC_DISTINCT_VALUES_H
#define SPEC_DISTINCT_VALUES_H

#include "base/map.h"
#include "spec/distinct/timed_call.h"

/* With no removal, both of its instants are NEVER. */
typedef struct {
    int64_t value;
    symbol at; /* of the removal */
    timed_call add, removal;
} value_calls;

typedef struct {
    timed_call call;
    instant from; /* its invoke; but a drain finds the queue empty only after its values came */
    symbol at;
} empty_answer;

/* An instant in the high half, and in the low half what it belongs to, so that they sort by time.
 */
typedef ARRAY(uint64_t) timed_list;
static inline uint64_t timed(instant when, size_t owner) {
    return (uint64_t)when << 32 | owner;
}
static inline instant time_of(uint64_t entry) {
    return (instant)(entry >> 32);
}
static inline uint32_t owner_of(uint64_t entry) {
    return (uint32_t)entry;
}
void sort_by_time(timed_list *list);
/* How many of a sorted list are earlier. */
size_t count_before(const timed_list *list, instant when);

typedef enum {
    NO_VIOLATION,
    NEVER_ADDED,   /* the value */
    REMOVED_TWICE, /* the value, and `call` */
    FALSELY_EMPTY, /* `call`, and values of which one is always inside */
    OUT_OF_ORDER,  /* two values, as they were added */
    NO_BOTTOM,     /* values of which one is always inside, though none can be beneath the rest */
    TOO_FEW_POPS,  /* unseen values, that must all be gone by `when` */
} violation_kind;

typedef struct {
    violation_kind kind;
    instant when; /* of the offending return */
    symbol at;
    timed_call call;
    ARRAY(const value_calls *) values;
} value_violation;

/* Start as {.terms = …}. */
typedef struct {
    const history_terms *terms;
    ARRAY(value_calls) values;
    map place_of_value;          /* to one more than an index; freed before the judging */
    ARRAY(empty_answer) empties; /* as they returned */
    timed_call_list pending;     /* removals */
    timed_call pending_drain;    /* the earliest, which may have taken any number of values */
    ARRAY(uint32_t) drained;     /* indexes of values, in the order in which drains gave them */
    empty_answer end;            /* the `contents` event that ends the history, if one does */
    key_list contents;
    size_t added_again, removed_again; /* how often */
    size_t first_added_again, first_removed_again;
    empty_answer second_removal;
    timed_list by_add; /* while judging: the values that were added, by when that returned */
} value_history;

void values_add(value_history *self, int64_t value, timed_call add);
void values_remove(value_history *self, int64_t value, timed_call removal, symbol at);
void values_drain(value_history *self, const event *end, timed_call drain);
void values_may_drain(value_history *self, timed_call drain);
/* Adds what Jepsen's total-queue counts. Call it before the judging. */
void tell_jepsen_counts(text *to, const value_history *self);
/* Ends the history. */
finding values_judge(value_history *self);
void values_free(value_history *self);

/* ---- For fifo.c, lifo.c and witness.c */

static inline value_calls *added_value(const value_history *self, size_t place) {
    return &self->values.items[owner_of(self->by_add.items[place])];
}
static inline bool has_contents_event(const value_history *self) {
    return self->end.call.role == CONTENTS_CALL;
}
/* Says that this pending removal took the value. */
void values_guess(const value_history *self, value_calls *unseen, timed_call removal);
/* Replaces `found` with a violation that has no values yet, unless `found` is as early. */
bool replace_if_earlier(value_violation *found, value_violation earlier);
/* Adds to the violation a few values, of which one is surely inside throughout. There must be some.
 */
void add_cover(const value_history *self, instant from, instant to, value_violation *found);
void check_empties(const value_history *self, value_violation *found);
/* These check the empties too. A stack's gives why it cannot tell, or NULL. */
void check_fifo(value_history *self, value_violation *found);
const char *check_lifo(value_history *self, value_violation *found);
witness tell_violation(const value_history *self, const value_violation *found);

#endif
