/* What the runtime keeps for each real thread, and what a thread does between operations. This
 * folder implements algos/cset/native_runtime.h: the locks, allocation and reclamation that an
 * algorithm calls. All of it lives in the child process, and goes when that exits.
 *
 * Between two operations a thread is quiescent: it holds no node. That is when it announces the
 * epoch, frees old nodes and drops counted references, so an operation itself pays for none of it.
 */
#ifndef NATIVE_RUNTIME_THREAD_H
#define NATIVE_RUNTIME_THREAD_H

#include "base/rng.h"
#include "engine/reclaim.h"
#include "native/runtime/child.h"

/* The same for all threads, and set before the first of them joins. */
typedef struct {
    reclaim_scheme reclaim;
    unsigned threads;    /* numbered from 1; 0 builds the structure and checks it */
    bool oversubscribed; /* they outnumber the cores */
    bool jitter;         /* give up the core now and then in the middle of an update */
} native_settings;
extern native_settings native_run;

typedef struct {
    unsigned index;
    heartbeat *heartbeat;
    uint64_t epoch; /* the latest that it has announced */
    bool must_reclaim;
    unsigned pauses; /* in its present wait */
    rng jitter;
} native_thread;
extern _Thread_local native_thread native_self;

typedef struct {
    _Alignas(CSET_CACHE_LINE) _Atomic uint64_t now;
} epoch_clock;
extern epoch_clock native_epoch;

/* A thread runs operations only between these two. */
void native_join(unsigned index);
void native_leave(void);

void native_reclaim(void);

/* After each operation, when the thread holds no node. */
static inline void native_quiesce(void) {
    if (native_self.must_reclaim || atomic_load(&native_epoch.now) != native_self.epoch)
        native_reclaim();
}

/* Now and then between operations, to show the parent that they still end. */
void native_beat(void);
/* One round of a wait: spins at first, then yields the core, then sleeps. True if it slept. */
bool native_pause(void);
/* One round of a wait for a lock, and its end. */
void native_pause_for_lock(void);
void native_end_wait(void);
void native_jitter(void);

#endif
