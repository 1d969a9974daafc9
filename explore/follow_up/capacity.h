/* Tells a set that is meant for a few small keys from one that is meant for all.
 *
 * An array of eight flags is a right set for the keys 1 to 7, and it would be a false alarm to
 * fail it for key 8. A list whose sentinel has the key 100 is just wrong. The difference is that
 * the first has an evident limit. The keys from 1 are inserted, alone, until one is refused: the
 * insert faults, returns false or never ends. The set is bounded if
 *
 *   - it never grows, since no insert but the first allocates; or
 *   - an assertion or an array's bounds stop a key even in the empty set, and the next key too; or
 *   - they stop the same number of keys in any order.
 *
 * An insert that returns true and loses its key is no refusal, so it is never a limit. */
#ifndef EXPLORE_FOLLOW_UP_CAPACITY_H
#define EXPLORE_FOLLOW_UP_CAPACITY_H

#include "explore/scenario/scenario.h"

/* Past any table of 128 places. */
enum { FILLED_KEYS = 130 };

typedef struct {
    bool bounded;
    bool refuses;      /* it is bounded, and refused the key after `highest` */
    bool by_key;       /* and does so even when it is empty */
    cset_key highest;  /* runs may use the keys from 1 to this */
    uint64_t inserts;  /* and make so many inserts, since a delete may not give its place back */
    symbol checked_at; /* the line at which the refusal faults, or NULL */
} set_capacity;

/* `start` is a set's. Its initial keys and its scheme are left out. */
set_capacity measure_capacity(const setup *start);
/* For a queue or a stack: it is bounded if an assertion or an array's bounds stop one of the first
 * FILLED_VALUES values. Its places may never be used again, so `inserts` is as many. */
enum { FILLED_VALUES = 64 };
set_capacity measure_room_for_values(const setup *start);
/* Whether enough inserts may leave no room even for a small key. Of an object, nothing tells. */
bool may_fill_up(const setup *start);
/* Leaves one place free, since in a full table even a search may find no end. */
set_capacity short_of_full(set_capacity room);
/* The room for the multiples of `stride`, which meet in one bucket of most tables. A bounded set is
 * given only those that it takes, each alone and all together; `highest` counts them. */
set_capacity capacity_for_multiples(const setup *start, set_capacity usual, cset_key stride);
/* Whether an assertion of the code's own turns the key away from the empty set. */
bool asserts_against(const setup *empty, cset_key key);

#endif
