/* Splits a JSON text of any size into values, which cJSON parses one at a time. */
#ifndef TRACES_JSON_SPLITTER_H
#define TRACES_JSON_SPLITTER_H

#include <cjson/cJSON.h>

#include "base/arena.h"
#include "traces/json_flat.h"
#include "traces/json_syntax.h"

/* Start as {.in = &scanner}. A failure leaves its cause and place in the scanner. */
typedef struct {
    scanner *in;
    json_survey survey;
    arena pool;
    flat_object flat;
    const char *start; /* of the last value, in the window */
    size_t length;
} json_splitter;

/* The next value, lent until the next call, or NULL on failure. Each cJSON_Number in it is exactly
 * an integer. Other numbers, and strings with \u0000, are cJSON_Raw with their text as it stood. */
const cJSON *json_take(json_splitter *self);
bool json_skip(json_splitter *self);

typedef enum { JSON_ITEM, JSON_CLOSED, JSON_FAILED } json_step;
/* Steps to item `index` of an array or object, past the opening bracket or the comma, or else past
 * the `closer`. */
json_step json_step_to(json_splitter *self, uint64_t index, char closer);

void json_splitter_free(json_splitter *self);

/* For a message: "the string \"x\"", "1.5", "an array". */
typedef struct {
    char words[80];
} json_description;
json_description describe_json(const cJSON *value);

#endif
