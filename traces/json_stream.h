/* Splits a JSON text of any size into values, and gives each as a cJSON tree.
 *
 * cJSON does the parsing, but it cannot do the job alone. It needs the whole value in memory, does
 * not say what is wrong with one, accepts text that is not JSON, and changes some tokens: it reads
 * the key 9007199254740993 as ...992, which could change a verdict. So json_syntax first finds the
 * value's end, checks it, and lists such lossy tokens; cJSON builds the tree; and each lossy token
 * gets its own text back, which the decoder then refuses or ignores.
 *
 * Nearly every value is a small flat event, and json_flat gives the same tree for those at once. */
#ifndef TRACES_JSON_STREAM_H
#define TRACES_JSON_STREAM_H

#include <cjson/cJSON.h>

#include "base/arena.h"
#include "traces/json_flat.h"
#include "traces/json_syntax.h"

/* Start as {.in = &scanner}. A failure leaves its cause and place in the scanner. */
typedef struct {
    scanner *in;
    json_outline outline;
    arena pool;
    flat_object flat;
    const char *start; /* of the last value, in the window */
    size_t length;
} json_stream;

/* The next value, lent until the next call, or NULL on failure. Each cJSON_Number in it is exactly
 * an integer. Other numbers, and strings with \u0000, are cJSON_Raw with their text as it stood. */
const cJSON *json_take(json_stream *self);
bool json_skip(json_stream *self);

typedef enum { JSON_ITEM, JSON_CLOSED, JSON_FAILED } json_step;
/* Steps to item `index` of an array or object, past the opening bracket or the comma, or else past
 * the `closer`. */
json_step json_step_to(json_stream *self, uint64_t index, char closer);

void json_stream_free(json_stream *self);

/* For a message: "the string \"x\"", "1.5", "an array". */
typedef struct {
    char words[80];
} json_description;
json_description describe_json(const cJSON *value);

#endif
