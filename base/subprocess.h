/* Running the compiler and its kin, with no shell in between. One thread at a time may. */
#ifndef BASE_SUBPROCESS_H
#define BASE_SUBPROCESS_H

#include "base/words.h"

typedef enum {
    TOOL_SUCCEEDED,
    TOOL_FAILED,      /* on its input */
    TOOL_DID_NOT_RUN, /* to its end: it is missing, was stopped, or lacked memory or space */
} tool_outcome;

/* A command line that starts with the words of an environment variable, or else with `usual`. */
word_list tool_named(const char *variable, const char *usual);
/* `words` ends with NULL, or is NULL. */
void tool_add_all(word_list *line, const char *const *words);
/* Adds all that it prints to `printed`, and frees the line. */
tool_outcome tool_run(word_list *line, text *printed, problem *why);
/* Of the last tool that ran since the last call, or TOOL_DID_NOT_RUN. It tells why a file could
 * not be loaded, whichever front end tried. */
tool_outcome take_latest_tool_outcome(void);

/* For a process whose parent stops it, with its tools, by killing its process group. */
void tools_share_process_group(void);

#endif
