#include "native/runtime/thread.h"

#include <assert.h>
#include <ck_pr.h>
#include <sched.h>
#include <time.h>

#include "native/runtime/pool.h"
#include "native/runtime/reclamation.h"

enum {
    SPINS = 256,
    OVERSUBSCRIBED_SPINS = 16,
    YIELDS = 256,
    SLEEP_NANOSECONDS = 200000,
    JITTER_ODDS = 64
};
enum { RESTARTS_A_YIELD = 16 };

native_settings native_run;
_Thread_local native_thread native_self;
_Thread_local cset_thread cset_self;

void native_join(unsigned index) {
    assert(index <= native_run.threads);
    native_self = (native_thread){.index = index,
                                  .heartbeat = child_heartbeat(index),
                                  .must_reclaim = native_run.reclaim == RECLAIM_REFCOUNT};
    native_self.heartbeat->active = true;
    hazards_join();
    epoch_announce();
}

void native_leave(void) {
    epoch_leave();
    native_self.heartbeat->active = false;
}

void native_reclaim(void) {
    if (native_run.reclaim == RECLAIM_REFCOUNT)
        counted_release_held();
    else
        epoch_reclaim();
}

void native_beat(void) {
    _Atomic uint64_t *beats = &native_self.heartbeat->beats;
    atomic_store_explicit(beats, atomic_load_explicit(beats, memory_order_relaxed) + 1,
                          memory_order_relaxed);
    native_end_wait();
}

bool native_pause(void) {
    unsigned spins = native_run.oversubscribed ? OVERSUBSCRIBED_SPINS : SPINS;
    if (native_self.pauses >= spins + YIELDS) {
        nanosleep(&(struct timespec){0, SLEEP_NANOSECONDS}, NULL);
        return true;
    }
    if (native_self.pauses++ < spins)
        ck_pr_stall();
    else
        sched_yield();
    return false;
}

void native_pause_for_lock(void) {
    if (native_pause())
        atomic_fetch_add_explicit(&native_self.heartbeat->lock_sleeps, 1, memory_order_relaxed);
}

void native_end_wait(void) {
    if (native_self.pauses)
        atomic_store_explicit(&native_self.heartbeat->lock_sleeps, 0, memory_order_relaxed);
    native_self.pauses = 0;
}

void native_jitter(void) {
    if (native_run.jitter && rng_below(&native_self.jitter, JITTER_ODDS) == 0)
        sched_yield();
}

void cset_wait(void) {
    native_pause();
}

/* An update may restart until another ends, which cannot while it waits for this core. */
void cset_restart(void) {
    if (++cset_self.restarts % RESTARTS_A_YIELD == 0 && native_run.oversubscribed)
        sched_yield();
}

void *cset_new(const cset_layout *layout, size_t size) {
    native_jitter();
    return native_run.reclaim == RECLAIM_REFCOUNT ? counted_new(layout, size) : pool_take(size, 0);
}

void cset_free(void *node) {
    if (node && native_run.reclaim != RECLAIM_REFCOUNT)
        pool_give(node, 0);
}

void cset_retire(void *node) {
    native_jitter();
    if (node && native_run.reclaim == RECLAIM_EPOCH)
        epoch_retire(node);
    else if (node && native_run.reclaim == RECLAIM_HAZARD)
        hazards_retire(node);
}

void *cset_mine(const cset_layout *layout) {
    static _Thread_local void *mine;
    if (!mine)
        mine = pool_take(layout->size, 0);
    return mine;
}
