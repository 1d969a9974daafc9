/* Parses EDN, as Clojure prints it, into the tree that JSON gives. A keyword is a string without
 * its colon, a list or set is an array, and a tag is dropped; `valueint` says what a string was, or
 * that an array was a set. A number that is exactly an integer within ±(2^53-1) is a cJSON_Number;
 * any other token is cJSON_Raw, with its text as it stood. */
#ifndef TRACES_EDN_H
#define TRACES_EDN_H

#include <cjson/cJSON.h>

#include "base/arena.h"
#include "traces/scanner.h"

typedef enum { EDN_STRING, EDN_KEYWORD, EDN_UUID, EDN_OTHER_TAG, EDN_SET } edn_string_kind;

/* Start as {.in = &scanner}. A failure leaves its cause and place in the scanner. */
typedef struct {
    scanner *in;
    arena pool;
    size_t values;
    cJSON *value;
    const char *start; /* of the last value, in the window */
} edn_parser;

/* As scanner_peek, but commas, comments and discarded values are skipped too. */
int edn_peek(edn_parser *self);
/* The next value, lent until the next call, or NULL on failure. */
const cJSON *edn_take(edn_parser *self);
/* The same for a line of Jepsen's history.txt: its first four columns, as a map. */
const cJSON *edn_take_row(edn_parser *self);
/* Whether the line starts as those do, with a process and a type. */
bool starts_history_row(const char *line);
void edn_parser_free(edn_parser *self);

#endif
