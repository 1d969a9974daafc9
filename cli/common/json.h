/* Writing a command's results, after erasing the progress bar. */
#ifndef CLI_COMMON_JSON_H
#define CLI_COMMON_JSON_H

#include "base/json.h"

/* Whether `path`, which may be NULL, is "-". The command then prints nothing else. */
bool is_standard_output(const char *path);
/* To a file, whole or not at all, or to standard output for "-". */
bool write_text(const char *path, const text *contents, problem *why);
/* The same for a document, which it deletes. Does only that if `path` is NULL. */
bool write_json(const char *path, cJSON *document, problem *why);

#endif
