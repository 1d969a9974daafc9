/* A path to plain C in, an algorithm out: the steps of this folder, in their order.
 *
 * 1. directives.h reads what to compile.
 * 2. If the program has no function named cset_*, binding.h chooses its operations, results.h
 *    confirms them, and it is compiled again with an adapter that exists only in memory.
 * 3. recognize.h finds the key, the links and the structure of a set, which SP1-SP10 need.
 *
 * native_build.h compiles the same recipe for real threads. */
#ifndef FRONTEND_PLAIN_C_BIND_PLAIN_FILE_H
#define FRONTEND_PLAIN_C_BIND_PLAIN_FILE_H

#include "frontend/plain_c/bind/directives.h"

/* It lasts as long as the process. */
typedef struct {
    directives said; /* its recipe has any adapter that was written for it */
    c_program *code;
    const cset_algorithm *algorithm; /* all but its name and file */
} plain_file;

/* What the compiler says, and what was bound, is added to `messages`. NULL on failure. */
const plain_file *plain_file_load(const char *path, text *messages, problem *why);

/* Adds the text of an adapter for `source`, which is to be saved at `path`. Whatever is in doubt is
 * marked in it. */
bool plain_file_draft(const char *source, const char *path, text *draft, text *messages,
                      problem *why);

#endif
