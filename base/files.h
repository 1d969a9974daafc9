/* Paths, folders and small text files. For writing a file, see output.h. */
#ifndef BASE_FILES_H
#define BASE_FILES_H

#include <stdint.h>

#include "base/words.h"

/* What follows the last slash. */
const char *base_name(const char *path);
/* Of the running program. The caller frees it. NULL if the system does not tell. */
char *program_path(void);
bool is_folder(const char *path);
bool is_file(const char *path);
bool has_ending(const char *path, const char *ending);
/* Where a chain of symbolic links ends, whether or not a file is there. The caller frees it. */
char *path_behind_links(const char *path);

/* The same for every name of a file. One that does not exist yet goes by its folder and name. */
typedef struct {
    bool known;
    uint64_t device, inode, name_hash;
} file_identity;
file_identity identify_file(const char *path);
file_identity identify_stream(int descriptor);
bool same_file(file_identity one, file_identity other);

/* The paths of what a folder holds, in order of name, less hidden ones. A failure also
 * leaves errno set. */
bool list_folder(const char *path, word_list *paths, problem *why);
/* With any folder above it that is missing. */
bool make_folder(const char *path, problem *why);
/* Makes PARENT/PREFIX-XXXXXX for this user alone. The caller frees the path. NULL, with errno set,
 * on failure. SIGTERM waits until remove_folder has removed it. */
char *make_temporary_folder(const char *parent, const char *prefix);
/* One from make_temporary_folder, with all that it holds. Links are not followed. */
void remove_folder(const char *path);

/* Adds a small text file whole, as UTF-8, however an editor or a shell saved it. "-" is standard
 * input. The cause names the file. */
bool read_text_file(const char *path, text *contents, problem *why);

#endif
