/* A counter: read it, and store one more if it has not changed meanwhile.
 *
 * Herlihy, "Wait-Free Synchronization", has the general recipe. FETCH_ADD would do it in one step.
 *
 * An increment takes effect at its CAS, and a get at its read.
 */
#include "cset.h"

typedef struct {
    SHARED(int64_t) count;
} counter;
DESCRIBE(counter, count);

static counter *create(void) {
    return NEW(counter);
}

REPLACEABLE(bool, try_advance, (counter *total, int64_t seen)) {
    return CAS(total->count, seen, seen + 1); /* takes effect here */
}

static cset_result increment(void *root, cset_key unused) {
    (void)unused;
    counter *total = root;
    LOOP() {
        int64_t seen = READ(total->count);
        if (try_advance(total, seen))
            return INTEGER_RESULT(seen);
    }
}

static cset_result get(void *root, cset_key unused) {
    (void)unused;
    counter *total = root;
    return INTEGER_RESULT(READ(total->count));
}

#define COUNTER_OPERATIONS                                                                         \
    OPERATIONS({"increment", increment, .takes_key = false}, {"get", get, .read_only = true})

OBJECT_ALGORITHM(counter, create, .name = "counter", .spec = "counter",
                 .operations = COUNTER_OPERATIONS, .summary = "a lock-free counter: read, then CAS",
                 .paper = "Herlihy, Wait-Free Synchronization");
