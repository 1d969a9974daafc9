/* Plain C on real threads, for `bench` and `stress`.
 *
 * The system's compiler builds the recipe as it stands, with the code's own locks and its own
 * malloc, into a library that exports one table of the adapter's functions. What the adapter
 * defines is weak in the other sources, so it replaces theirs as it does in the simulator. What no
 * operation reaches is dropped, and need not link. */
#ifndef FRONTEND_PLAIN_C_BIND_NATIVE_BUILD_H
#define FRONTEND_PLAIN_C_BIND_NATIVE_BUILD_H

#include "frontend/plain_c/bind/plain_file.h"

/* The file is a set. `flags` end with NULL, and go to the compiler and the linker. The result
 * announces itself to native/catalog.h. */
bool load_plain_natively(const plain_file *file, const char *const *flags, text *messages,
                         problem *why);

#endif
