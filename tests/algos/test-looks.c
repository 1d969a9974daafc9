/* A search spells out its looks in the octal digits of its key, from the last. The set stays empty.
 */
#include "cset.h"

enum { READ_ONE = 1, READ_OTHER, FAIL_ON_ONE, FAIL_ON_OTHER, CHANGE_ONE, CHANGE_OTHER, DIGITS = 8 };

typedef struct {
    SHARED(int64_t) one;
    SHARED(int64_t) other;
} pair;
DESCRIBE(pair, one, other);

static pair *create(void) {
    return NEW(pair);
}

static bool refuse(pair *set, cset_key key) {
    (void)set, (void)key;
    return false;
}

static bool look(pair *set, cset_key key) {
    for (int64_t one = 0, other = 0; key > 0; key /= DIGITS) {
        if (key % DIGITS == READ_ONE)
            (void)READ(set->one);
        if (key % DIGITS == READ_OTHER)
            (void)READ(set->other);
        if (key % DIGITS == FAIL_ON_ONE)
            CAS(set->one, -1, 0);
        if (key % DIGITS == FAIL_ON_OTHER)
            CAS(set->other, -1, 0);
        if (key % DIGITS == CHANGE_ONE && CAS(set->one, one, 1 - one))
            one = 1 - one;
        if (key % DIGITS == CHANGE_OTHER && CAS(set->other, other, 1 - other))
            other = 1 - other;
    }
    return false;
}

SET_ALGORITHM(pair, create, refuse, refuse, look, .name = "test-looks",
              .summary = "looks at two fields as its key says", .flaw = "it holds nothing");
