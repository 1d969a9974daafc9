/* Splits a script into commands, and each command into words. It runs nothing.
 *
 * A line end or `;` ends a command, and `#` at the start of a word begins a comment. Quotes, or a
 * backslash before a special character, keep a word together. */
#ifndef CLI_COMMON_SCRIPT_H
#define CLI_COMMON_SCRIPT_H

#include "cli/common/options.h"

typedef struct {
    const char *next, *end;
    size_t line; /* of `next`, from 1 */
} script;

typedef struct {
    word_list words;
    size_t line;
} statement;

typedef enum { SCRIPT_COMMAND, SCRIPT_END, SCRIPT_MALFORMED } script_outcome;

/* Borrows the text, which is UTF-8. */
script script_of(const char *bytes, size_t length);
/* Always sets the line. For a command, the caller frees the words; there is at least one. */
script_outcome script_next(script *from, statement *found, problem *why);

#endif
