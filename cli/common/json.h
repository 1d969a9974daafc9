/* Writing JSON results. */
#ifndef CLI_COMMON_JSON_H
#define CLI_COMMON_JSON_H

#include <cjson/cJSON.h>
#include <stdint.h>

#include "base/text.h"

/* Whether `path`, which may be NULL, is "-". The command then prints nothing else. */
bool is_standard_output(const char *path);

/* Indented, and ended by a newline. Unlike cJSON's printer it gives every integer up to 2^53
 * exactly, ignores the locale, and lets no control character or invalid UTF-8 through. */
void text_add_json(text *to, const cJSON *value);
/* To a file, whole or not at all, or to standard output for "-". */
bool write_text(const char *path, const text *contents, problem *why);
/* The same for a document, which it deletes. Does only that if `path` is NULL. */
bool write_json(const char *path, cJSON *document, problem *why);

void json_add_count(cJSON *object, const char *name, uint64_t count);
/* Adds nothing if `string` is NULL. */
void json_add_string(cJSON *object, const char *name, const char *string);
/* A new object at the end of an array. */
cJSON *json_append_object(cJSON *array);

#endif
