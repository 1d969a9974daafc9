/* Files of the source tree that the build copies into a program; see EMBEDDED in SConstruct. */
#ifndef BASE_EMBEDDED_H
#define BASE_EMBEDDED_H

#include <stddef.h>

typedef struct {
    const char *path;  /* from the top of the tree */
    const char *bytes; /* followed by a NUL */
    size_t size;
} embedded_file;

/* Sorted by path; the last has none. */
extern const embedded_file embedded_files[];

/* By its path, or by any tail of it that starts a name ("lazy.c"). NULL if there is none. */
const embedded_file *embedded_find(const char *path);

#endif
