/* Finding the plain files that labs and submissions are. */
#ifndef COURSE_FILES_H
#define COURSE_FILES_H

#include "cli/common/options.h"
#include "cli/common/text_file.h"

bool is_folder(const char *path);
bool is_file(const char *path);
bool has_ending(const char *path, const char *ending);
/* The paths of what a folder holds, in order of name, less hidden ones. */
bool list_folder(const char *path, word_list *paths, problem *why);
/* With any folder above it that is missing. */
bool make_folder(const char *path, problem *why);

#endif
