/* Running commands for their effect on a session, with all that they print thrown away. */
#ifndef CLI_SESSION_QUIET_H
#define CLI_SESSION_QUIET_H

#include "cli/command.h"

/* False if a command is refused. A finding is no failure here. */
bool run_line_quietly(session *current, const char *line, problem *why);
bool run_words_quietly(session *current, size_t count, char *const *words, problem *why);

#endif
