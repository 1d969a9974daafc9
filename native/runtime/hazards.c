/* Michael's hazard pointers: a retired node is freed once no thread's slots name it. */
#include "base/memory.h"
#include "native/runtime/pool.h"
#include "native/runtime/reclamation.h"
#include "native/runtime/thread.h"
#include "traces/event.h"

enum { BATCH = 32 };

static struct {
    _Alignas(CSET_CACHE_LINE) cset_link slots[CSET_PROTECT_SLOTS];
} records[MAX_NATIVE_THREADS + 1];

static _Thread_local ARRAY(void *) retired;
static _Thread_local key_list named; /* addresses */

void hazards_join(void) {
    cset_self.hazards = records[native_self.index].slots;
}

static void scan(void) {
#ifndef __SANITIZE_THREAD__                    /* which knows no fences */
    atomic_thread_fence(memory_order_seq_cst); /* the stores that unlinked may have weak orders */
#endif
    named.count = 0;
    for (unsigned thread = 0; thread <= native_run.threads; thread++)
        for (int slot = 0; slot < CSET_PROTECT_SLOTS; slot++)
            ARRAY_PUSH(&named, (int64_t)atomic_load(&records[thread].slots[slot]));
    qsort(named.items, named.count, sizeof *named.items, key_order);

    size_t kept = 0;
    ARRAY_EACH(node, &retired) {
        int64_t address = (intptr_t)*node;
        if (bsearch(&address, named.items, named.count, sizeof address, key_order))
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
