/* Finds where one JSON value ends, holding it to the standard, which cJSON does not. */
#ifndef TRACES_JSON_SYNTAX_H
#define TRACES_JSON_SYNTAX_H

#include "base/memory.h"
#include "traces/scanner.h"

/* A token that cJSON would change: a string with \u0000, which it cuts short, or a number that is
 * no integer within ±(2^53-1), which it may round to one. */
typedef struct {
    size_t value; /* how many values start before it */
    bool is_name; /* of that value */
    size_t offset, length;
} lossy_token;

typedef struct {
    size_t values;
    ARRAY(lossy_token) lossy;
} json_outline;

enum { SURELY_EXACT_DIGITS = 15 };

static inline bool is_plain_in_string(char byte) {
    return (signed char)byte >= ' ' && byte != '"' && byte != '\\';
}

/* A piece_scan, whose context is a json_outline. */
bool scan_json_value(cursor *next, void *outline);

/* Whether digits with an optional sign, fraction and exponent are exactly an integer within
 * ±(2^53-1), and which. */
bool exact_integer(const char *start, const char *end, int64_t *number);

#endif
