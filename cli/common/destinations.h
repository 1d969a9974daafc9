/* Checks on a file that a command is to write, for before the work so that none is lost. */
#ifndef CLI_COMMON_DESTINATIONS_H
#define CLI_COMMON_DESTINATIONS_H

#include "base/text.h"

/* `path` may be NULL or "-". */
bool check_writable(const char *path, problem *why);
/* Whether the file exists and starts as a trace does. */
bool holds_a_trace(const char *path);

#endif
