/* Michael's hazard pointers: a retired node is freed once no thread's slots name it. */
#include "base/memory.h"
#include "native/runtime/pool.h"
#include "native/runtime/reclamation.h"
#include "native/runtime/thread.h"

enum { BATCH = 32 };

static struct {
    _Alignas(CSET_CACHE_LINE) cset_link slots[CSET_PROTECT_SLOTS];
} records[MAX_NATIVE_THREADS + 1];

static _Thread_local ARRAY(void *) retired;
static _Thread_local ARRAY(uint64_t) named;

void hazards_join(void) {
    cset_self.hazards = records[native_self.index].slots;
}

static int address_order(const void *one, const void *other) {
    uint64_t a = *(const uint64_t *)one, b = *(const uint64_t *)other;
    return (a > b) - (a < b);
}

static void scan(void) {
    named.count = 0;
    for (unsigned thread = 0; thread <= native_run.threads; thread++)
        for (int slot = 0; slot < CSET_PROTECT_SLOTS; slot++)
            ARRAY_PUSH(&named, atomic_load(&records[thread].slots[slot]));
    qsort(named.items, named.count, sizeof *named.items, address_order);

    size_t kept = 0;
    ARRAY_EACH(node, &retired) {
        uint64_t address = (uintptr_t)*node;
        if (bsearch(&address, named.items, named.count, sizeof address, address_order))
            retired.items[kept++] = *node;
        else
            pool_give(*node, 0);
    }
    retired.count = kept;
}

/* With twice as many retired nodes as slots, a scan frees at least half. */
void hazards_retire(void *node) {
    ARRAY_PUSH(&retired, node);
    if (retired.count >= BATCH + 2 * CSET_PROTECT_SLOTS * (native_run.threads + 1))
        scan();
}
