/* The macros of cset.h as C11 atomics, for real threads. Include cset.h, not this file.
 *
 * Why the orders are right on a weak machine such as AArch64, and not only on x86-64:
 *
 * - Every access to a published SHARED field, and to a version lock, is seq_cst. C11 puts all of
 *   those in one order that agrees with each thread's program, which is what the model sc assumes.
 *   Acquire and release alone would let a read overtake an earlier write to another field, as in
 *   "mark, then look again". A walk loses nothing by it: a seq_cst load is a plain MOV on x86-64,
 *   and on AArch64 the LDAR that an acquire load needs too.
 * - INIT and the accesses to a FIXED field are relaxed or plain. They come before the seq_cst store
 *   that publishes the node, which releases, and a reader gets the node from a seq_cst load, which
 *   acquires. So they happen before its reads, and nothing relies on an address dependency.
 * - Taking a lock acquires and releasing it releases, so critical sections follow each other. A
 *   TRYLOCK may still find a lock held just after its holder has moved on, as if that were slower.
 * - A node is used again only after a seq_cst handshake with every thread that could hold it: an
 *   announced epoch, a hazard pointer that is stored before the link is read again, or a count.
 *
 * An _EXPLICIT access has the order that it names, and the algorithm answers for it. It is seq_cst
 * all the same where a scheme takes it over: a reference that is counted, or a hazard's PROTECT.
 *
 * `cset stress` under ThreadSanitizer tests this code.
 */
#ifndef CSET_NATIVE_H
#define CSET_NATIVE_H

#include "common.h"
#include "native_runtime.h"
#include "orders.h"

/* gcc takes an atomic access through a pointer that is null on some other path for an overflow. */
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wstringop-overflow"
#endif

#ifndef CSET_BUILD
#define CSET_BUILD CSET_PLAIN_BUILD
#endif
#define CSET_ANNOUNCE(algorithm) cset_register_native(algorithm, CSET_BUILD)
#define CSET_PADS_NODES true
#define CSET_MAX_HEIGHT CSET_NATIVE_HEIGHT
#define CSET_BUCKETS CSET_NATIVE_BUCKETS

/* Every choice below is made by the compiler, even without optimization. */
#define CSET_IF __builtin_choose_expr

/* A field is as wide as its type. The empty arrays only carry types. */
#define CSET_BITS(type)                                                                            \
    __typeof__(CSET_IF(sizeof(type) == 1, (uint8_t)0,                                              \
                       CSET_IF(sizeof(type) == 2, (uint16_t)0,                                     \
                               CSET_IF(sizeof(type) == 4, (uint32_t)0, (uint64_t)0))))
#define CSET_FIELD(type, code)                                                                     \
    union {                                                                                        \
        _Atomic(CSET_BITS(type)) cset_atomic;                                                      \
        CSET_BITS(type) cset_plain;                                                                \
        __typeof__(type) cset_type[0];                                                             \
        char cset_code[0][code];                                                                   \
    }
#define CSET_IS_COUNTED(field)                                                                     \
    (CSET_BUILD == CSET_COUNTED_BUILD &&                                                           \
     (sizeof *(field).cset_code & ~CSET_FIELD_FIXED) == CSET_FIELD_REFERENCE)
#define CSET_WORD(field, value)                                                                    \
    ((__typeof__((field).cset_plain))(uintptr_t)(CSET_TYPE(field)){(value)})
#define CSET_AS(field, word) __extension__({ (CSET_TYPE(field))(uintptr_t)(word); })

static inline bool cset_tally_cas(bool stored) {
    if (!stored)
        cset_self.failed_cas++;
    return stored;
}

/* Constant, as the compiler needs it to be: it takes any other order for seq_cst. */
#define CSET_C11(order)                                                                            \
    ((order) == CSET_RELAXED   ? memory_order_relaxed                                              \
     : (order) == CSET_ACQUIRE ? memory_order_acquire                                              \
     : (order) == CSET_RELEASE ? memory_order_release                                              \
     : (order) == CSET_ACQ_REL ? memory_order_acq_rel                                              \
                               : memory_order_seq_cst)
/* C11 wants a CAS to be at least as strong when it stores as when it fails. */
#define CSET_COVERING(success, failure)                                                            \
    ((success) == CSET_RELEASE && (failure) == CSET_ACQUIRE ? CSET_ACQ_REL                         \
     : (failure) > (success)                                ? (failure)                            \
                                                            : (success))

#define CSET_LOAD(field, order)                                                                    \
    CSET_IF(CSET_IS_COUNTED(field), cset_counted_read(&(field)),                                   \
            atomic_load_explicit(&(field).cset_atomic, CSET_C11(order)))
#define CSET_READ_AS(field, order)                                                                 \
    CSET_AS(field, CSET_IF(CSET_IS_FIXED(field), (field).cset_plain, CSET_LOAD(field, order)))
#define CSET_STORE(field, word, order)                                                             \
    CSET_IF(CSET_IS_COUNTED(field), (void)cset_counted_swap(&(field), word),                       \
            CSET_IF(CSET_IS_FIXED(field), (void)((field).cset_plain = (word)),                     \
                    atomic_store_explicit(&(field).cset_atomic, word, CSET_C11(order))))
#define CSET_WRITE_AS(field, value, order) CSET_STORE(field, CSET_WORD(field, value), order)
#define CSET_CAS_WORDS(field, expect, word, is_weak, success, failure)                             \
    CSET_IF(CSET_IS_COUNTED(field), cset_counted_cas(&(field), expect, word),                      \
            __atomic_compare_exchange_n(&(field).cset_plain,                                       \
                                        &(__typeof__((field).cset_plain)){expect}, word, is_weak,  \
                                        CSET_C11(success), CSET_C11(failure)))
#define CSET_CAS_VALUES(field, expect, value, ...)                                                 \
    cset_tally_cas(                                                                                \
        CSET_CAS_WORDS(field, CSET_WORD(field, expect), CSET_WORD(field, value), __VA_ARGS__))
#define CSET_CAS_AS(field, expect, value, is_weak, success, failure)                               \
    CSET_CAS_VALUES(field, expect, value, is_weak, CSET_COVERING(success, failure), failure)
#define CSET_MODIFY(field, counted, plain, word, order)                                            \
    CSET_AS(field, CSET_IF(CSET_IS_COUNTED(field), counted(&(field), word),                        \
                           plain(&(field).cset_atomic, word, CSET_C11(order))))
#define CSET_SWAP_AS(field, value, order)                                                          \
    CSET_MODIFY(field, cset_counted_swap, atomic_exchange_explicit, CSET_WORD(field, value), order)
#define CSET_FETCH_OR_AS(field, bits, order)                                                       \
    CSET_MODIFY(field, cset_counted_or, atomic_fetch_or_explicit, bits, order)
#define CSET_FETCH_ADD_AS(field, amount, order)                                                    \
    CSET_AS(field, atomic_fetch_add_explicit(&(field).cset_atomic, amount, CSET_C11(order)))
#define CSET_FENCE(order) atomic_thread_fence(CSET_C11(order))

#define CSET_READ(field) CSET_READ_AS(field, CSET_SEQ_CST)
#define CSET_WRITE(field, value) CSET_WRITE_AS(field, value, CSET_SEQ_CST)
#define CSET_INIT(field, value) CSET_WRITE_AS(field, value, CSET_RELAXED)
#define CSET_CAS(field, expect, value)                                                             \
    CSET_CAS_VALUES(field, expect, value, false, CSET_SEQ_CST, CSET_SEQ_CST)
#define CSET_SWAP(field, value) CSET_SWAP_AS(field, value, CSET_SEQ_CST)
#define CSET_FETCH_OR(field, bits) CSET_FETCH_OR_AS(field, bits, CSET_SEQ_CST)
#define CSET_FETCH_ADD(field, amount) CSET_FETCH_ADD_AS(field, amount, CSET_SEQ_CST)

#define CSET_NEW_FLEXIBLE(type, count)                                                             \
    ((type *)cset_new(CSET_LAYOUT_OF(type), sizeof(type) + (size_t)(count) * sizeof(cset_word)))
#define CSET_NEW_KEYED(type, element)                                                              \
    __extension__({                                                                                \
        type *cset_node_ = CSET_NEW(type);                                                         \
        CSET_INIT(cset_node_->key, element);                                                       \
        cset_node_;                                                                                \
    })
#define CSET_FREE(node) cset_free(node)
#define CSET_RETIRE(node) cset_retire(node)
#define CSET_MINE(type) ((type *)cset_mine(CSET_LAYOUT_OF(type)))
#define CSET_THREAD_ID() (+cset_self.id)

static inline uint64_t cset_protect(int slot, cset_link *link) {
    uint64_t seen = atomic_load(link), published;
    do {
        published = seen;
        atomic_store(&cset_self.hazards[slot], published & ~CSET_TAG_BITS);
    } while ((seen = atomic_load(link)) != published);
    return seen;
}

/* Slots are scanned upwards, so whoever misses the node in its old slot finds it in this one. */
static inline void cset_keep(int slot, const void *node) {
    atomic_store_explicit(&cset_self.hazards[slot], (uintptr_t)node & ~CSET_TAG_BITS,
                          memory_order_release);
}

#define CSET_PROTECT_AS(slot, field, order)                                                        \
    CSET_IF(CSET_BUILD == CSET_HAZARD_BUILD, CSET_AS(field, cset_protect(slot, (void *)&(field))), \
            CSET_READ_AS(field, order))
#define CSET_PROTECT(slot, field) CSET_PROTECT_AS(slot, field, CSET_SEQ_CST)
#define CSET_KEEP(slot, node)                                                                      \
    CSET_IF(CSET_BUILD == CSET_HAZARD_BUILD, cset_keep(slot, node), (void)0)

// clang-format off
#define CSET_ON_LOCK(verb, lock)                                                                   \
    _Generic(&(lock), cset_lock *: cset_lock_##verb, cset_queue_lock *: cset_queue_lock_##verb,    \
        cset_shared_lock *: cset_shared_lock_##verb,                                               \
        cset_version_lock *: cset_version_lock_##verb)(&(lock))
// clang-format on
#define CSET_LOCK(lock) CSET_ON_LOCK(take, lock)
#define CSET_TRYLOCK(lock) CSET_ON_LOCK(try, lock)
#define CSET_UNLOCK(lock) CSET_ON_LOCK(release, lock)
#define CSET_LOCK_SHARED(lock) cset_shared_lock_enter(&(lock))
#define CSET_UNLOCK_SHARED(lock) cset_shared_lock_leave(&(lock))
#define CSET_TRY_UPGRADE(lock) cset_shared_lock_upgrade(&(lock))
#define CSET_VERSION(lock) atomic_load(&CSET_OF_TYPE(cset_version_lock, lock).cset_word)
#define CSET_TRYLOCK_AT(lock, version) cset_version_lock_try_at(&(lock), version, false)
#define CSET_TRY_SEAL(lock, version) cset_version_lock_try_at(&(lock), version, true)
#define CSET_REVERT(lock) cset_version_lock_revert(&(lock))

static inline void cset_end_modify(cset_outcome outcome) {
    if (outcome == RESTART)
        cset_restart();
}

/* Each level holds half of the one below, and a key has the same height in every algorithm. */
static inline int cset_height_of(cset_key key) {
    uint64_t mixed = (uint64_t)key * 0x9e3779b97f4a7c15U;
    mixed = (mixed ^ (mixed >> 32)) * 0xbf58476d1ce4e5b9U;
    return 1 + __builtin_ctzll((mixed >> 32) | 1U << (CSET_MAX_HEIGHT - 1));
}

#define CSET_LOOP(...) for (;;)
#define CSET_WAIT() cset_wait()
#define CSET_BEGIN_PARSE() ((void)0)
#define CSET_END_PARSE() ((void)0)
#define CSET_BEGIN_MODIFY() ((void)0)
#define CSET_END_MODIFY(outcome) cset_end_modify(outcome)
#define CSET_HEIGHT_OF(key) cset_height_of(key)
#define CSET_ASSERT(condition, words) ((void)(false && (condition)))

#endif
