/* The files that a command writes. The checks come before the work, so that none of it is lost. */
#ifndef CLI_COMMON_DESTINATIONS_H
#define CLI_COMMON_DESTINATIONS_H

#include "cli/common/options.h"

/* `path` may be NULL or "-". */
bool check_writable(const char *path, problem *why);
/* Whether the file exists and starts as a trace does. */
bool holds_a_trace(const char *path);
/* Fails if these two flags name the same file. */
bool check_distinct_outputs(const arguments *given, const char *one, const char *other,
                            problem *why);

/* As write_text. If `path` is NULL it only frees the text. */
bool write_and_free(const char *path, text *contents, problem *why);

#endif
