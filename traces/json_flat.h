/* A short cut for the usual event: a small object of plain ASCII strings, integers, booleans,
 * nulls and short arrays of those. It gives what the long way would, in one pass and with no
 * allocation. */
#ifndef TRACES_JSON_FLAT_H
#define TRACES_JSON_FLAT_H

#include <cjson/cJSON.h>

enum { FLAT_MEMBERS = 16, FLAT_ITEMS = 64, FLAT_STRING_BYTES = 1024 };

typedef struct {
    cJSON object, members[FLAT_MEMBERS], items[FLAT_ITEMS];
    char strings[FLAT_STRING_BYTES];
} flat_object;

/* The length of the object that starts a string, or 0 if there is anything else to it, a fault
 * included. */
size_t parse_flat_object(const char *start, flat_object *into);

#endif
