/* x86's memory: a store waits in its thread's buffer, and reaches memory later, in order.
 *
 * A thread sees its own buffered stores, and no other thread does. So A can store x and then load
 * y while B stores y and loads x, and both get the old value. Whatever x86 compiles to a locked
 * instruction or an mfence drains the buffer first (Owens, Sarkar and Sewell, "A Better x86 Memory
 * Model: x86-TSO").
 *
 * A store to a private node goes straight to memory. Nobody could tell: the store that publishes
 * the node comes later, and stores leave a buffer in order. */
#ifndef ENGINE_WEAK_STORE_BUFFERS_H
#define ENGINE_WEAK_STORE_BUFFERS_H

#include "engine/weak/weak_access.h"

typedef struct {
    cset_word address, value;
    uint32_t size; /* 0 if its own thread has freed the node since, so that it stores nothing */
    uint32_t thread;
} buffered_store;

/* Of all threads, the oldest first. */
typedef ARRAY(buffered_store) store_buffers;

size_t buffered_count(const store_buffers *self, uint32_t thread);
/* Whether the request needs some store of its thread to have reached memory. */
bool buffers_hold_back(const store_buffers *self, const weak_access *coming);
/* Takes out the thread's oldest store, for the caller to put into memory. There must be one. */
buffered_store buffers_take(store_buffers *self, uint32_t thread);

void buffers_free(store_buffers *self, const weak_access *job);

/* Lays the thread's own stores over the word. */
void buffers_begin(const store_buffers *self, weak_access *job);
/* Whether memory is to keep what the access left in the word. */
bool buffers_end(store_buffers *self, weak_access *job, bool stored);

#endif
