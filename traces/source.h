/* The text of a file as UTF-8, however it was saved: plain or gzip, UTF-8 or UTF-16.
 * A pipe is copied to a nameless file as it is read, so that it too can be read twice. */
#ifndef TRACES_SOURCE_H
#define TRACES_SOURCE_H

#include <stdint.h>

#include "base/text.h"

typedef struct source source;

typedef enum {
    SOURCE_MORE,
    SOURCE_END,
    SOURCE_CUT_OFF, /* inside compressed data or a character */
    SOURCE_FAILED,
} source_state;

/* NULL on failure. */
source *source_open(const char *path, problem *why);
/* Adds the next stretch of text, whatever the state. */
source_state source_read(source *self, text *to, problem *why);
bool source_rewind(source *self, problem *why);
/* Before unpacking. */
uint64_t source_bytes_read(const source *self);
void source_close(source *self);

#endif
