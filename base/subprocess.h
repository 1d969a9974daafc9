/* Running the compiler and its kin, with no shell in between. */
#ifndef BASE_SUBPROCESS_H
#define BASE_SUBPROCESS_H

#include "base/words.h"

typedef enum { TOOL_SUCCEEDED, TOOL_FAILED, TOOL_DID_NOT_RUN } tool_outcome;

/* A command line that starts with the words of an environment variable, or else with `usual`. */
word_list tool_named(const char *variable, const char *usual);
/* `words` ends with NULL, or is NULL. */
void tool_add_all(word_list *line, const char *const *words);
/* Adds all that it prints to `printed`, and frees the line. */
tool_outcome tool_run(word_list *line, text *printed, problem *why);

#endif
