/* The text of a source file, and the files that it builds on. */
#ifndef BASE_SOURCE_FILE_H
#define BASE_SOURCE_FILE_H

#include "base/intern.h"
#include "base/words.h"

typedef struct {
    symbol path;
    word_list lines; /* without their ends */
} source_file;

/* By a path or its tail. These two are false, with nothing to free, if there is no such file. */
bool source_built_in(const char *path, source_file *found);
/* The path may come from a trace, so nothing but a .c or .h file is opened. */
bool source_on_disk(const char *path, source_file *found);
void source_free(source_file *file);

/* Events name a file without its folder. After the first, the second leads from such a name to the
 * path; any other name gives NULL. */
void source_remember(symbol path);
const char *source_locate(const char *name);

typedef ARRAY(symbol) path_list;
/* Adds the built-in algorithm files that it includes, directly or not. */
void source_family(const source_file *file, path_list *family);

/* Splits "lazy.c:31". Returns 0, and leaves `file` alone, if `at` is NULL or has no line. */
size_t source_split_position(const char *at, symbol *file);

#endif
