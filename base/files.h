/* Paths, folders and small text files. For writing a file, see output.h. */
#ifndef BASE_FILES_H
#define BASE_FILES_H

#include "base/words.h"

/* What follows the last slash. */
const char *base_name(const char *path);
bool is_folder(const char *path);
bool is_file(const char *path);
bool has_ending(const char *path, const char *ending);
/* The paths of what a folder holds, in order of name, less hidden ones. A failure also
 * leaves errno set. */
bool list_folder(const char *path, word_list *paths, problem *why);
/* With any folder above it that is missing. */
bool make_folder(const char *path, problem *why);
/* Makes PARENT/PREFIX-XXXXXX for this user alone. The caller frees the path. NULL, with errno set,
 * on failure. */
char *make_temporary_folder(const char *parent, const char *prefix);
/* With all that it holds. Links are not followed. */
void remove_folder(const char *path);

/* Adds a small text file whole, as UTF-8, however an editor or a shell saved it. "-" is standard
 * input. The cause names the file. */
bool read_text_file(const char *path, text *contents, problem *why);

#endif
