/* What the front end for plain C and the engine tell each other. No user's file includes it.
 *
 * Plain C has blocks where cset.h has nodes: bytes with no type, accessed at any size. The root is
 * the block of all globals, and MINE gives the block of a thread's own variables. Every access to a
 * block, or to a lock in one, has a cset_access for its request's `detail`. Values are passed with
 * zeros above their size. A one-word CAS that must give what it found is a read and then the CAS.
 * That read has 1 for its `value`, and the CAS's `expect` and orders.
 *
 * A block learns its type from the first access that is made through a struct at its start. Types
 * only give names to events and pictures, and meaning to SP1-SP10: no other verdict needs them. */
#ifndef CSET_PLAIN_H
#define CSET_PLAIN_H

#include "request.h"

/* What a read answers if none of its bytes was ever written. Writing it makes them so again. No
 * pointer has this value. */
#define CSET_UNDEFINED (((cset_word)1 << 54) - 16)

/* The `plain` member of an algorithm. The front end may fill in all but the first three after a few
 * solo runs, and before any other use. */
typedef struct cset_plain {
    const cset_layout *globals;
    bool asks_thread_id;         /* so threads are not interchangeable */
    const cset_operation *check; /* cset_check, run alone before the contents are read; or NULL */
    const cset_layout *node;     /* the struct that holds an element, or NULL */
    const cset_field *key;       /* in `node`, or NULL */
    bool has_low, has_high;      /* sentinels */
    cset_key low, high;        /* a key that equals `low` is shown as -inf; from `high` up, +inf */
    const char *missing_shape; /* why SP1-SP10 cannot all be judged, and what to add; or NULL */
    const char *assumptions;   /* what every verdict rests on, such as a trusted lock; or NULL */
} cset_plain;

#endif
