#include "base/arena.h"

#include <stdalign.h>
#include <string.h>

#include "base/memory.h"

enum { FIRST_BLOCK = 4096, LARGEST_GROWTH = 1 << 22 };

struct arena_block {
    struct arena_block *older;
    size_t size;
    alignas(max_align_t) char bytes[];
};

static void add_block(arena *pool, size_t at_least) {
    size_t size = pool->newest ? pool->newest->size * 2 : FIRST_BLOCK;
    size = size > LARGEST_GROWTH ? LARGEST_GROWTH : size;
    size = size < at_least ? at_least : size;
    struct arena_block *block = reallocate(NULL, 1, sizeof *block + size);
    block->older = pool->newest;
    block->size = size;
    pool->newest = block;
    pool->used = 0;
}

void *arena_take(arena *pool, size_t size) {
    size = (size + alignof(max_align_t) - 1) & ~(alignof(max_align_t) - 1);
    if (!pool->newest || size > pool->newest->size - pool->used)
        add_block(pool, size);
    void *piece = pool->newest->bytes + pool->used;
    pool->used += size;
    return piece;
}

void *arena_copy(arena *pool, const void *bytes, size_t size) {
    void *piece = arena_take(pool, size);
    return size ? memcpy(piece, bytes, size) : piece;
}

static void free_blocks(struct arena_block *block) {
    while (block) {
        struct arena_block *older = block->older;
        free(block);
        block = older;
    }
}

void arena_reset(arena *pool) {
    if (pool->newest) {
        free_blocks(pool->newest->older);
        pool->newest->older = NULL;
    }
    pool->used = 0;
}

void arena_free(arena *pool) {
    free_blocks(pool->newest);
    *pool = (arena){0};
}
