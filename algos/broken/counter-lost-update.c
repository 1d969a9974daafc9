/* Broken on purpose: the counter, as `count++` would have it.
 *
 * Two increments read the same count, and both store one more.
 */
#define REPLACE_try_advance
#include "object/counter.c"

static bool try_advance(counter *total, int64_t seen) {
    WRITE(total->count, seen + 1); /* the flaw */
    return true;
}

OBJECT_ALGORITHM(counter, create, .name = "counter-lost-update", .spec = "counter",
                 .operations = COUNTER_OPERATIONS, .summary = "counter, with a plain store",
                 .flaw = "two increments count as one");
