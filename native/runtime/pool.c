#include "native/runtime/pool.h"

#include <assert.h>
#include <pthread.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/memory.h"
#include "native/runtime/child.h"
#include "native/runtime/sanitizers.h"

/* Small nodes lie side by side at their own size, so that a walk touches few cache lines. Larger
 * ones are rounded up to a power of two. */
enum { WORD = 8, SMALL_CLASSES = 32, CLASSES = SMALL_CLASSES + 64, CHUNK = 1 << 18 };
enum { BATCH_BYTES = 1 << 13, SHARE_OF_MEMORY = 4 };

/* Every block starts within CHUNK bytes of this, at an address that is a multiple of CHUNK. */
typedef struct {
    _Alignas(CSET_CACHE_LINE) size_t size;
    unsigned class;
} chunk;

typedef ARRAY(char *) block_list;

typedef struct {
    block_list freed;
    char *fresh;
    size_t room;
} node_pool;

static _Thread_local node_pool pools[CLASSES];
static _Thread_local uint64_t fresh_bytes;

/* Where a thread that frees more than it allocates leaves the surplus for the others. */
static block_list depots[CLASSES];
static _Atomic bool stocked[CLASSES];
static pthread_mutex_t depot_guard = PTHREAD_MUTEX_INITIALIZER;

static unsigned class_of(size_t *size) {
    *size = (*size + WORD - 1) / WORD * WORD;
    if (*size <= (size_t)SMALL_CLASSES * WORD)
        return (unsigned)(*size / WORD);
    unsigned bits = 64 - (unsigned)__builtin_clzll(*size - 1);
    *size = (size_t)1 << bits;
    return SMALL_CLASSES + bits;
}

static const chunk *chunk_of(const void *node) {
    return (const chunk *)((uintptr_t)node & ~(uintptr_t)(CHUNK - 1));
}

static size_t batch_of(size_t size) {
    return 1 + BATCH_BYTES / size;
}

static void move_batch(unsigned class, size_t size, block_list *from, block_list *to) {
    pthread_mutex_lock(&depot_guard);
    for (size_t left = batch_of(size); left && from->count; left--)
        ARRAY_PUSH(to, from->items[--from->count]);
    atomic_store_explicit(&stocked[class], depots[class].count > 0, memory_order_relaxed);
    pthread_mutex_unlock(&depot_guard);
}

static chunk *map_chunk(size_t bytes) {
    static _Atomic size_t mapped;
    size_t most = (size_t)sysconf(_SC_PHYS_PAGES) / SHARE_OF_MEMORY * (size_t)getpagesize();
    size_t total = bytes + atomic_fetch_add_explicit(&mapped, bytes, memory_order_relaxed);
    char *start = total > most ? MAP_FAILED
                               : mmap(NULL, bytes + CHUNK, PROT_READ | PROT_WRITE,
                                      MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (start == MAP_FAILED)
        child_give_up("its nodes have outgrown %zu MB; are they being freed?", total >> 20);
    return (chunk *)chunk_of(start + CHUNK);
}

static char *carve(node_pool *own, unsigned class, size_t size) {
    if (own->room < size) {
        own->room = size > CHUNK - sizeof(chunk) ? size : CHUNK - sizeof(chunk);
        chunk *fresh = map_chunk(sizeof(chunk) + own->room);
        *fresh = (chunk){size, class};
        own->fresh = (char *)(fresh + 1);
    }
    assert(chunk_of(own->fresh)->size == size);
    own->room -= size;
    own->fresh += size;
    fresh_bytes += size;
    return own->fresh - size;
}

void *pool_take(size_t size, size_t header) {
    size_t rounded = header + size;
    unsigned class = class_of(&rounded);
    node_pool *own = &pools[class];
    if (!own->freed.count && atomic_load_explicit(&stocked[class], memory_order_relaxed))
        move_batch(class, rounded, &depots[class], &own->freed);
    char *block =
        own->freed.count ? own->freed.items[--own->freed.count] : carve(own, class, rounded);
    SANITIZER_ALLOW(block + header, size);
    return memset(block + header, 0, size);
}

void pool_give(void *node, size_t header) {
    const chunk *home = chunk_of(node);
    node_pool *own = &pools[home->class];
    SANITIZER_FORBID(node, home->size - header);
    ARRAY_PUSH(&own->freed, (char *)node - header);
    if (own->freed.count * home->size >= 4 * (BATCH_BYTES + home->size))
        move_batch(home->class, home->size, &own->freed, &depots[home->class]);
}

size_t pool_size_of(const void *node) {
    return chunk_of(node)->size;
}

uint64_t pool_fresh_bytes(void) {
    return fresh_bytes;
}
