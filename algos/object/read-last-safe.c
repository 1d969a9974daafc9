/* An array that only grows, and a reader of its last element. The write fills a slot, and only then
 * says that it is the last.
 *
 * Lev-Ari et al., "On Correctness of Data Structures under Reads-Write Concurrency", Algorithms 2
 * and 3. It starts as their state s1: the last element is 7, and beyond it lies garbage, 99.
 *
 * The lock keeps writers apart, as the paper assumes; readers take none. A write takes effect when
 * it moves `last`, a read when it reads that.
 */
#include "cset.h"

enum { SLOTS = 8, FIRST_VALUE = 7, GARBAGE = 99 };

typedef struct {
    SHARED(int) last;
    SHARED(cset_key) v[SLOTS];
    cset_lock writers;
} array;
DESCRIBE(array, last, v, writers);

static array *create(void) {
    array *values = NEW(array);
    INIT(values->last, 1);
    for (int slot = 0; slot < SLOTS; slot++)
        INIT(values->v[slot], slot == 1 ? FIRST_VALUE : GARBAGE);
    return values;
}

REPLACEABLE(void, fill, (array *values, int slot, cset_key value)) {
    WRITE(values->v[slot], value);
    WRITE(values->last, slot); /* takes effect here */
}

/* False once the array is full. */
static cset_result append(void *root, cset_key value) {
    array *values = root;
    LOCK(values->writers);
    int slot = READ(values->last) + 1;
    if (slot < SLOTS)
        fill(values, slot, value);
    UNLOCK(values->writers);
    return BOOLEAN_RESULT(slot < SLOTS);
}

static cset_result read_last(void *root, cset_key unused) {
    (void)unused;
    array *values = root;
    BASE_CONDITION(true);
    int slot = READ(values->last);
    BASE_CONDITION(READ(values->last) == slot);
    cset_key value = READ(values->v[slot]);
    BASE_CONDITION(READ(values->last) == slot && READ(values->v[slot]) == value);
    return INTEGER_RESULT(value);
}

OBJECT_ALGORITHM(array, create, .name = "read-last-safe",
                 .operations = OPERATIONS({"write-safe", append, .takes_key = true},
                                          {"read-last", read_last, .read_only = true}),
                 .summary = "an array whose write fills a slot before it publishes it",
                 .paper = "Lev-Ari et al., On Correctness of Data Structures under Reads-Write "
                          "Concurrency");
