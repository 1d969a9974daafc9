/* Deferred freeing, as in section 6 of Harris's paper. Between operations a thread announces the
 * epoch that it sees, and the epoch moves on once all have seen it. An operation pays one load. */
#include <string.h>

#include "base/memory.h"
#include "native/runtime/pool.h"
#include "native/runtime/reclamation.h"
#include "native/runtime/thread.h"

/* Two epochs outlast every operation that was running when a node was retired. The third outlasts
 * helpers that found the node in the record of such an operation. */
enum { GRACE = 3, BATCH = 32, MAX_WAITING_BYTES = 1 << 20 };

typedef struct {
    void *node;
    uint64_t epoch;
} retired_node;

epoch_clock native_epoch = {1};
static epoch_clock announced[MAX_NATIVE_THREADS + 1]; /* 0 while a thread is away */

static _Thread_local ARRAY(retired_node) waiting; /* oldest first */
static _Thread_local size_t waiting_bytes, retirements;

void epoch_announce(void) {
    uint64_t now = atomic_load(&native_epoch.now);
    if (now != native_self.epoch)
        atomic_store(&announced[native_self.index].now, now);
    native_self.epoch = now;
}

void epoch_leave(void) {
    atomic_store(&announced[native_self.index].now, 0);
}

void epoch_retire(void *node) {
    ARRAY_PUSH(&waiting, (retired_node){node, atomic_load(&native_epoch.now)});
    waiting_bytes += pool_size_of(node);
    if (++retirements % BATCH == 0 || waiting_bytes > MAX_WAITING_BYTES)
        native_self.must_reclaim = true;
}

static void try_to_advance(void) {
    uint64_t now = native_self.epoch;
    for (unsigned thread = 0; thread <= native_run.threads; thread++) {
        uint64_t seen = atomic_load(&announced[thread].now);
        if (seen != 0 && seen < now)
            return;
    }
    atomic_compare_exchange_strong(&native_epoch.now, &now, now + 1);
}

static void free_the_old(void) {
    size_t old = 0;
    for (; old < waiting.count && waiting.items[old].epoch + GRACE <= native_self.epoch; old++) {
        waiting_bytes -= pool_size_of(waiting.items[old].node);
        pool_give(waiting.items[old].node, 0);
    }
    waiting.count -= old;
    if (old)
        memmove(waiting.items, waiting.items + old, waiting.count * sizeof *waiting.items);
}

/* A thread that has lost its core holds the epoch back. To keep memory flat, the others wait for
 * it once they have retired too much. */
void epoch_reclaim(void) {
    for (;;) {
        epoch_announce();
        if (native_self.must_reclaim)
            try_to_advance();
        free_the_old();
        if (waiting_bytes <= MAX_WAITING_BYTES)
            break;
        native_pause_for_lock();
    }
    native_self.must_reclaim = false;
    native_end_wait();
}
