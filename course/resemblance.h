/* Notices code that is other code under new names. It proves nothing about who wrote what.
 *
 * Code is cut into windows of a few tokens, none of which spans two declarations. A window's shape
 * numbers its names in the order of their first use. So names, comments, layout, braces and the
 * order of functions make no difference. What the lab gave, in its starter or its handout, counts
 * for nothing; the rest is the file's own.
 *
 * Two files are alike if nearly all of each one's own shapes are in the other. Honest answers to a
 * short lab are alike too, since there is one way to add a lock. So short answers must match
 * exactly, and in a way that chance does not explain: with the starter's names changed, or with the
 * same comments. */
#ifndef COURSE_RESEMBLANCE_H
#define COURSE_RESEMBLANCE_H

#include "course/lab.h"

typedef struct code_collection code_collection;

/* It starts with the built-in algorithms, and the labs' files and examples that anyone can read. */
code_collection *collection_new(const lab *of);
/* Students' are numbered from 0. `path` keeps a solution from resembling itself. */
void collection_add(code_collection *self, const char *whose, const char *path, const char *code);
/* Adds words such as "resembles the built-in lazy.c", or nothing. */
void tell_resemblance(const code_collection *self, size_t which, text *to);
void collection_free(code_collection *self);

/* Whether it has nothing that the lab did not give. */
bool is_starter(const lab *of, const text *code);

#endif
