/* What an algorithm on real threads calls: locks, pools and reclamation. native/ has the
 * code. Include cset.h, not this file. */
#ifndef CSET_NATIVE_RUNTIME_H
#define CSET_NATIVE_RUNTIME_H

#include <stdatomic.h>

#include "description.h"

enum { CSET_CACHE_LINE = 64, CSET_NATIVE_BUCKETS = 1024, CSET_NATIVE_HEIGHT = 16 };

/* A scheme that changes the accesses has a build of its own, so that no other pays for it. */
typedef enum { CSET_PLAIN_BUILD, CSET_HAZARD_BUILD, CSET_COUNTED_BUILD } cset_build;
void cset_register_native(const cset_algorithm *algorithm, cset_build build);

typedef _Atomic uint64_t cset_link;

typedef struct {
    uint64_t restarts, failed_cas;
    cset_link *hazards;
    int id; /* workers count from 0 */
} cset_thread;
extern _Thread_local cset_thread cset_self __attribute__((tls_model("initial-exec")));

/* The first three hold Concurrency Kit's locks. Zeroed, each is free. */
#define CSET_LOCK_OF(storage, code)                                                                \
    union {                                                                                        \
        storage;                                                                                   \
        char cset_code[0][code];                                                                   \
    }
typedef CSET_LOCK_OF(unsigned cset_word, CSET_FIELD_LOCK) cset_lock;
typedef CSET_LOCK_OF(unsigned cset_words[2], CSET_FIELD_SHARED_LOCK) cset_shared_lock;
/* Its middle is used, which then shares no cache line with the fields around it. */
typedef CSET_LOCK_OF(void *cset_words[16], CSET_FIELD_LOCK) cset_queue_lock;
typedef CSET_LOCK_OF(_Atomic cset_version cset_word, CSET_FIELD_VERSION_LOCK) cset_version_lock;

#define CSET_DECLARE_LOCK(type)                                                                    \
    void type##_take(type *lock);                                                                  \
    bool type##_try(type *lock);                                                                   \
    void type##_release(type *lock)
CSET_DECLARE_LOCK(cset_lock);
CSET_DECLARE_LOCK(cset_queue_lock);
CSET_DECLARE_LOCK(cset_shared_lock);
CSET_DECLARE_LOCK(cset_version_lock);
void cset_shared_lock_enter(cset_shared_lock *lock);
void cset_shared_lock_leave(cset_shared_lock *lock);
bool cset_shared_lock_upgrade(cset_shared_lock *lock);
bool cset_version_lock_try_at(cset_version_lock *lock, cset_version version, bool for_good);
void cset_version_lock_revert(cset_version_lock *lock);
void cset_wait(void);
void cset_restart(void);

void *cset_new(const cset_layout *layout, size_t size);
void cset_free(void *node);
void cset_retire(void *node);
void *cset_mine(const cset_layout *layout);

/* Accesses to a reference that keep the count of the node it refers to. */
uint64_t cset_counted_read(void *link);
uint64_t cset_counted_swap(void *link, uint64_t value);
bool cset_counted_cas(void *link, uint64_t expect, uint64_t value);
uint64_t cset_counted_or(void *link, uint64_t bits);

#endif
