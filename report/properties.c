#include "report/properties.h"

#include <strings.h>

/* Shorthands that the rows use. */
#define CASES(noun) noun, noun "s"
#define SEARCHED "an exhaustive search: cset verify"
#define RUN_AGAIN "an operation that returns, in code that cset can run again"
#define READERS "a read-only operation and one update at a time, in code that cset can run again"

#define PROPERTY_DESCRIPTION(id, checker, ...) [id] = {__VA_ARGS__},

static const property table[] = {PROPERTY_ROWS(PROPERTY_DESCRIPTION)};

_Static_assert(WAIT_FREE_INSERT + OP_DELETE == WAIT_FREE_DELETE &&
                   WAIT_FREE_INSERT + OP_SEARCH == WAIT_FREE_SEARCH,
               "rows in the order of op_kind");

static const char *const verdict_names[] = {
    [UNTESTED] = "untested", [HELD] = "held", [UNKNOWN] = "unknown", [VIOLATED] = "violated"};

const property *property_of(property_id id) {
    return &table[id];
}

bool property_named(const char *name, property_id *id) {
    for (size_t row = 0; row < PROPERTY_COUNT; row++) {
        if (strcasecmp(name, table[row].name) == 0) {
            *id = (property_id)row;
            return true;
        }
    }
    return false;
}

const char *verdict_name(verdict of) {
    return verdict_names[of];
}

bool verdict_named(const char *name, verdict *found) {
    for (size_t row = 0; row < COUNT_OF(verdict_names); row++) {
        if (strcasecmp(name, verdict_names[row]) == 0) {
            *found = (verdict)row;
            return true;
        }
    }
    return false;
}
