/* Memory that is handed out in pieces and given back all at once. A zeroed arena is empty. */
#ifndef BASE_ARENA_H
#define BASE_ARENA_H

#include <stddef.h>

typedef struct {
    struct arena_block *newest;
    size_t used;
} arena;

/* Not zeroed, and aligned for any type. */
void *arena_take(arena *pool, size_t size) __attribute__((returns_nonnull));
void *arena_copy(arena *pool, const void *bytes, size_t size) __attribute__((returns_nonnull));
/* Gives everything back, and keeps the newest block for reuse. */
void arena_reset(arena *pool);
void arena_free(arena *pool);

#endif
