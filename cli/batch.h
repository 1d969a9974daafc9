/* Running commands that nobody is typing. These print their own errors. */
#ifndef CLI_BATCH_H
#define CLI_BATCH_H

#include "cli/command.h"

/* Up to the first error, `quit` or Ctrl-C. Errors start with `name` and the line, unless `name` is
 * NULL. If a command has `--json -`, what the others print goes to standard error. */
exit_status run_script(session *current, const char *name, const char *bytes, size_t length);
/* Prints what `display` has asked for. run_script does so after each command that takes a step. */
bool show_display(session *current, const debug_point *display, problem *why);
/* "-" is standard input. */
exit_status run_script_file(session *current, const char *path);
/* One command, already split by the shell. */
exit_status run_words(session *current, size_t count, char *const *words);

#endif
