/* The files that a command line names. */
#ifndef CLI_AUDIT_FILES_H
#define CLI_AUDIT_FILES_H

#include "cli/common/options.h"

/* Adds `path`, or for a directory the traces anywhere below it, by name. It passes over the file
 * `skipped`, which may be NULL. Prints what goes wrong, and adds the rest. */
bool find_traces(const char *path, const char *skipped, word_list *found);

#endif
