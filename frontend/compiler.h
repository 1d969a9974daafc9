/* Compiles a user's file against the embedded headers, and loads it into this process. */
#ifndef FRONTEND_COMPILER_H
#define FRONTEND_COMPILER_H

#include "base/text.h"

/* The file's constructors run, which is how an algorithm announces itself; it is never unloaded.
 * Without `flags` it is built for the simulator, and refused if it has hidden state. Otherwise they
 * end with NULL, and go to the compiler and the linker. All that these say is added to `messages`.
 */
bool load_user_code(const char *path, const char *const *flags, text *messages, problem *why);

#endif
