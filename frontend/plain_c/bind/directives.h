/* What a file's text says before it is compiled: whether it is plain C, and its directives.
 *
 * A directive is a comment on a line of its own, such as `// cset: cflags -DLOCKFREE`. Its words
 * are split at spaces, quotes keep a word whole, and nothing else is special: no shell sees them.
 * A file may come from a student or a saved trace, so only flags that cannot make the compiler
 * write or load anything are let through. */
#ifndef FRONTEND_PLAIN_C_BIND_DIRECTIVES_H
#define FRONTEND_PLAIN_C_BIND_DIRECTIVES_H

#include "frontend/plain_c/program.h"

typedef struct {
    c_recipe recipe; /* the file itself is the first source, and all paths lead from here */
    bool has_structure;
    cset_structure structure;
    const char *spec; /* a name, or a path from the file's folder; or NULL */
} directives;

/* False if it includes cset.h, by itself or through a built-in file or a file of its own. */
bool is_plain_c(const char *path);

/* What a file's text includes or names as a source, as it is written there. */
word_list files_named_in(const char *source);

/* The caller frees `said`, even on failure. */
bool directives_read(const char *path, directives *said, problem *why);
void directives_free(directives *said);

#endif
