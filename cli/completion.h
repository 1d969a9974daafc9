/* What Tab offers, from the table of commands. */
#ifndef CLI_COMPLETION_H
#define CLI_COMPLETION_H

#include "cli/command.h"

/* Adds the words that begin with `start` and may follow the first `length` bytes of `line`, and
 * tells their kind. Names of files are left to the caller. */
argument_kind find_completions(const session *current, const char *line, size_t length,
                               const char *start, word_list *found);

#endif
