/* What one real thread calls on a queue, a stack, a counter or a lock.
 *
 * A thread's surplus is what it has added and not yet tried to remove; for a lock, 1 while it holds
 * it. It adds only while that is below its share, and it ends with none. So a queue never holds
 * more than the shares together, and nobody is left waiting for room or for the lock. No two calls
 * add the same value, for the first 2^30 of them. A counter has no surplus. */
#ifndef NATIVE_OBJECT_CALLS_H
#define NATIVE_OBJECT_CALLS_H

#include "native/workers.h"

typedef struct {
    const spec *kind;
    native_object object;
    rng random;
    unsigned update_percent; /* of a counter's calls, the increments */
    bool in_pairs;           /* it adds and removes in turn, and never removes at random */
    uint32_t surplus, share;
    uint32_t next_value, threads;
} object_caller;

object_caller object_caller_new(const trial *plan, native_object object, unsigned thread,
                                bool in_pairs);
/* Its `op` is a row of the specification. `left` counts the calls that the thread will still make,
 * with this one, and is at least its surplus. */
set_call object_next_call(object_caller *self, uint32_t left);
/* The result as the specification means it. */
cset_result object_call(const spec *kind, native_object object, set_call next);

/* What is left after a run: the values, oldest first, or the count. It stops a little after `most`
 * values. The caller frees it. */
key_list object_contents(const spec *kind, native_object object, size_t most);

#endif
