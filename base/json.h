/* Building, reading and printing JSON documents, which are cJSON trees. */
#ifndef BASE_JSON_H
#define BASE_JSON_H

#include <cjson/cJSON.h>
#include <stdint.h>

#include "base/intern.h"
#include "base/text.h"

/* Indented, and ended by a newline. Unlike cJSON's printer it gives every integer up to 2^53
 * exactly, keeps a list of plain values on one line, and lets no control character or invalid
 * UTF-8 through. */
void text_add_json(text *to, const cJSON *value);
/* To a file, whole or not at all, or to standard output for "-". Deletes the document, and does
 * only that if `path` is NULL. */
bool json_write_file(const char *path, cJSON *document, problem *why);

void json_add_count(cJSON *object, const char *name, uint64_t count);
/* Adds nothing if `string` is NULL. */
void json_add_string(cJSON *object, const char *name, const char *string);
/* A new object at the end of an array. */
cJSON *json_append_object(cJSON *array);
void json_append_string(cJSON *array, const char *string);

/* These take NULL for the object, and give NULL or false for a missing or mistyped member. */
const cJSON *json_member(const cJSON *object, const char *name);
symbol json_symbol(const cJSON *object, const char *name);
bool json_count(const cJSON *object, const char *name, uint64_t *count);

#endif
