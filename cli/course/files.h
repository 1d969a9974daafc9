/* Reading the plain files that labs and submissions are. */
#ifndef CLI_COURSE_FILES_H
#define CLI_COURSE_FILES_H

#include "cli/common/options.h"

/* As UTF-8, however it was saved. On failure there is nothing to free. */
bool read_text_file(const char *path, text *contents, problem *why);
bool is_folder(const char *path);
bool is_file(const char *path);
bool has_ending(const char *path, const char *ending);
/* The paths of what a folder holds, in order of name, less hidden ones. */
bool list_folder(const char *path, word_list *paths, problem *why);
/* With any folder above it that is missing. */
bool make_folder(const char *path, problem *why);

#endif
