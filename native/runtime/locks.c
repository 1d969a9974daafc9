/* Concurrency Kit's test-and-set, MCS and reader-writer locks, and a version lock of our own. */
#include <ck_pr.h>

#include "base/memory.h"
#include "native/runtime/sanitizers.h"
#include "native/runtime/thread.h"

/* Its locks would spin for ever, also while their holder waits for the core. */
#define ck_pr_stall native_pause_for_lock
#include <ck_rwlock.h>
#include <ck_spinlock.h>

/* ck_md.h is written for one processor, and a cross compiler falls back on the host's. With that of
 * x86, the fences of these locks would compile to nothing. */
#if defined(CK_MD_TSO) &&                                                                          \
    (defined(__aarch64__) || defined(__arm__) || defined(__powerpc__) || defined(__riscv))
#error "ck_md.h is that of another processor: install libck-dev for the target"
#endif

typedef struct {
    _Alignas(CSET_CACHE_LINE) ck_spinlock_mcs_context_t place;
} mcs_node;

typedef struct {
    char before[CSET_CACHE_LINE - sizeof(void *)];
    ck_spinlock_mcs_t tail;
    mcs_node *holder;
} mcs_lock;

_Static_assert(sizeof(cset_lock) == sizeof(ck_spinlock_fas_t), "holds one");
_Static_assert(sizeof(cset_shared_lock) == sizeof(ck_rwlock_t), "holds one");
_Static_assert(sizeof(cset_queue_lock) >= sizeof(mcs_lock), "holds one");

static bool taken(void *lock, bool success) {
    if (success) {
        SANITIZER_ACQUIRE(lock);
        native_end_wait();
        native_jitter();
    }
    return success;
}

void cset_lock_take(cset_lock *lock) {
    ck_spinlock_fas_lock((ck_spinlock_fas_t *)lock);
    taken(lock, true);
}

bool cset_lock_try(cset_lock *lock) {
    return taken(lock, ck_spinlock_fas_trylock((ck_spinlock_fas_t *)lock));
}

void cset_lock_release(cset_lock *lock) {
    SANITIZER_RELEASE(lock);
    ck_spinlock_fas_unlock((ck_spinlock_fas_t *)lock);
}

static _Thread_local ARRAY(mcs_node *) spare_nodes;

static mcs_node *spare_node(void) {
    if (spare_nodes.count)
        return spare_nodes.items[--spare_nodes.count];
    mcs_node *fresh = aligned_alloc(CSET_CACHE_LINE, sizeof *fresh);
    if (!fresh)
        child_give_up("out of memory");
    return fresh;
}

bool cset_queue_lock_try(cset_queue_lock *lock) {
    mcs_lock *inner = (mcs_lock *)lock;
    if (ck_spinlock_mcs_locked(&inner->tail))
        return false;
    mcs_node *mine = spare_node();
    bool success = taken(lock, ck_spinlock_mcs_trylock(&inner->tail, &mine->place));
    if (success)
        inner->holder = mine;
    else
        ARRAY_PUSH(&spare_nodes, mine);
    return success;
}

/* With more threads than cores, a queue would hand the lock to one that is not running, nearly
 * every time. So nobody queues then, and the lock is not fair. */
void cset_queue_lock_take(cset_queue_lock *lock) {
    if (native_run.oversubscribed) {
        while (!cset_queue_lock_try(lock))
            native_pause_for_lock();
        return;
    }
    mcs_node *mine = spare_node();
    ck_spinlock_mcs_lock(&((mcs_lock *)lock)->tail, &mine->place);
    taken(lock, true);
    ((mcs_lock *)lock)->holder = mine;
}

void cset_queue_lock_release(cset_queue_lock *lock) {
    mcs_node *mine = ((mcs_lock *)lock)->holder;
    SANITIZER_RELEASE(lock);
    ck_spinlock_mcs_unlock(&((mcs_lock *)lock)->tail, &mine->place);
    ARRAY_PUSH(&spare_nodes, mine);
}

void cset_shared_lock_take(cset_shared_lock *lock) {
    ck_rwlock_write_lock((ck_rwlock_t *)lock);
    taken(lock, true);
}

bool cset_shared_lock_try(cset_shared_lock *lock) {
    return taken(lock, ck_rwlock_write_trylock((ck_rwlock_t *)lock));
}

void cset_shared_lock_release(cset_shared_lock *lock) {
    SANITIZER_RELEASE(lock);
    ck_rwlock_write_unlock((ck_rwlock_t *)lock);
}

void cset_shared_lock_enter(cset_shared_lock *lock) {
    ck_rwlock_read_lock((ck_rwlock_t *)lock);
    taken(lock, true);
}

void cset_shared_lock_leave(cset_shared_lock *lock) {
    SANITIZER_RELEASE(lock);
    ck_rwlock_read_unlock((ck_rwlock_t *)lock);
}

/* ck_rwlock_write_trylock, but for one reader that is counted already. */
bool cset_shared_lock_upgrade(cset_shared_lock *lock) {
    ck_rwlock_t *inner = (ck_rwlock_t *)lock;
    if (ck_pr_fas_uint(&inner->writer, 1) != 0)
        return false;
    ck_pr_fence_atomic_load();
    if (ck_pr_load_uint(&inner->n_readers) != 1) {
        ck_rwlock_write_unlock(inner);
        return false;
    }
    ck_pr_dec_uint(&inner->n_readers);
    ck_pr_fence_lock();
    return taken(lock, true);
}

static bool try_version(cset_version_lock *lock, cset_version version, cset_version next) {
    return taken(lock, version % 2 == 0 &&
                           atomic_compare_exchange_strong(&lock->cset_word, &version, next));
}

bool cset_version_lock_try_at(cset_version_lock *lock, cset_version version, bool for_good) {
    if (try_version(lock, version, for_good ? CSET_SEALED : version + 1))
        return true;
    cset_self.failed_cas++;
    return false;
}

bool cset_version_lock_try(cset_version_lock *lock) {
    cset_version version = atomic_load(&lock->cset_word);
    return try_version(lock, version, version + 1);
}

void cset_version_lock_take(cset_version_lock *lock) {
    while (!cset_version_lock_try(lock))
        native_pause_for_lock();
}

void cset_version_lock_release(cset_version_lock *lock) {
    atomic_fetch_add(&lock->cset_word, 1);
}

void cset_version_lock_revert(cset_version_lock *lock) {
    atomic_fetch_sub(&lock->cset_word, 1);
}
