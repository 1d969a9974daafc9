/* Node memory, from a pool for each thread and size.
 *
 * A pool reuses the node that it freed last, and otherwise cuts a new one from a chunk. Chunks are
 * aligned, so a node's address leads to its size and it needs no header. Memory never goes back to
 * the system or to another size, so a stale reference count can still be raised safely. */
#ifndef NATIVE_RUNTIME_POOL_H
#define NATIVE_RUNTIME_POOL_H

#include <stddef.h>
#include <stdint.h>

/* A zeroed node. The `header` bytes in front of it start as zero and outlive it. */
void *pool_take(size_t size, size_t header);
void pool_give(void *node, size_t header);
size_t pool_size_of(const void *node);

/* How much this thread has had to take afresh, because no freed node was at hand. */
uint64_t pool_fresh_bytes(void);

#endif
