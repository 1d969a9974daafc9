/* The one header that an algorithm is written against; cset(3) is its manual.
 *
 * A file compiles twice. In the simulator each macro asks the engine to make the access and
 * records its source line. With CSET_NATIVE the macros are C11 atomics and real locks.
 *
 * Three rules keep a trace the same under every compiler and in every run:
 *   - no expression has two unsequenced accesses (&&, || and ?: do sequence them);
 *   - a macro that accesses memory stands on one line;
 *   - all state lives in nodes and local variables, and addresses are compared only for equality.
 *
 * Memory orders, on real threads and under --memory-model tso or c11:
 *   READ, PROTECT, VERSION       seq_cst load; a plain load of a FIXED field
 *   WRITE                        seq_cst store
 *   INIT                         relaxed store, ordered by the store that publishes the node
 *   CAS, SWAP, FETCH_ADD/OR      seq_cst
 *   taking and releasing a lock  acquire and release
 *   the _EXPLICIT macros         as given
 */
#ifndef CSET_H
#define CSET_H

#include "cset/annotations.h"
#include "cset/description.h"
#include "cset/objects.h"
#include "cset/preprocessor.h"

#ifdef CSET_NATIVE
#include "cset/native.h"
#else
#include "cset/simulated.h"
#endif

/* Fields. Every member of a node has one of these types or a lock's, or is an array of one. */
#define SHARED(type) CSET_SHARED(type)
#define FIXED(type) CSET_FIXED(type) /* never changes once its node is published */

/* Lists the members of a node type, in order, so that traces can name them. */
#define DESCRIBE(type, ...) CSET_DESCRIBE(type, __VA_ARGS__)
/* The same for a type that ends in a flexible array, which is given first. */
#define DESCRIBE_FLEXIBLE(type, array, ...) CSET_DESCRIBE_FLEXIBLE(type, array, __VA_ARGS__)

/* Allocation. A new node is zeroed, and private until a published node refers to it. */
#define NEW(type) CSET_NEW(type)
#define NEW_KEYED(type, key) CSET_NEW_KEYED(type, key) /* holds an element; sets its `key` */
#define NEW_FLEXIBLE(type, count) CSET_NEW_FLEXIBLE(type, count)
#define FREE(node) CSET_FREE(node)   /* at once: safe only if no other thread can hold it */
#define MINE(type) CSET_MINE(type)   /* this thread's own node; see `thread_state` */
#define THREAD_ID() CSET_THREAD_ID() /* 0 for A, 1 for B; see `max_threads` */

/* Accesses. */
#define READ(field) CSET_READ(field)
#define WRITE(field, value) CSET_WRITE(field, value)
#define INIT(field, value) CSET_INIT(field, value)               /* of a node still private */
#define CAS(field, expect, value) CSET_CAS(field, expect, value) /* whether it stored */
#define SWAP(field, value) CSET_SWAP(field, value)               /* these give the old value */
#define FETCH_ADD(field, amount) CSET_FETCH_ADD(field, amount)
#define FETCH_OR(field, bits) CSET_FETCH_OR(field, bits) /* on a reference, sets tag bits */

/* The same with C11's orders, given as bare words: relaxed, acquire, release, acq_rel or seq_cst.
 * With `.memory_model = "c11"` in its description, an algorithm is run as they allow. */
#define READ_EXPLICIT(field, order) CSET_READ_AS(field, CSET_READ_ORDER(field, order))
#define WRITE_EXPLICIT(field, value, order)                                                        \
    CSET_WRITE_AS(field, value, CSET_WRITE_ORDER(field, order))
#define CAS_EXPLICIT(field, expect, value, success, failure)                                       \
    CSET_CAS_AS(field, expect, value, false, CSET_UPDATE_ORDER(field, success),                    \
                CSET_FAILURE_ORDER(failure))
/* It may fail even though the field holds `expect`. */
#define WEAK_CAS_EXPLICIT(field, expect, value, success, failure)                                  \
    CSET_CAS_AS(field, expect, value, true, CSET_UPDATE_ORDER(field, success),                     \
                CSET_FAILURE_ORDER(failure))
#define SWAP_EXPLICIT(field, value, order)                                                         \
    CSET_SWAP_AS(field, value, CSET_UPDATE_ORDER(field, order))
#define FETCH_ADD_EXPLICIT(field, amount, order)                                                   \
    CSET_FETCH_ADD_AS(field, amount, CSET_UPDATE_ORDER(field, order))
#define FETCH_OR_EXPLICIT(field, bits, order)                                                      \
    CSET_FETCH_OR_AS(field, bits, CSET_UPDATE_ORDER(field, order))
#define FENCE_EXPLICIT(order) CSET_FENCE(CSET_FENCE_ORDER(order))

/* References carry three tag bits. Remove them before following the reference. */
#define TAG_OF(ref) ((unsigned)((uintptr_t)(ref)&CSET_TAG_BITS))
#define TAGGED(ref, tag) ((__typeof__(ref))(((uintptr_t)(ref) & ~CSET_TAG_BITS) | (tag)))
#define UNTAGGED(ref) TAGGED(ref, 0U)

/* Locks: cset_lock, cset_queue_lock (fair; for a lock all threads want), cset_shared_lock and
 * cset_version_lock. None is reentrant. */
#define LOCK(lock) CSET_LOCK(lock)
#define TRYLOCK(lock) CSET_TRYLOCK(lock)
#define UNLOCK(lock) CSET_UNLOCK(lock)

/* A cset_shared_lock also admits readers. Its only reader can become its writer. */
#define LOCK_SHARED(lock) CSET_LOCK_SHARED(lock)
#define UNLOCK_SHARED(lock) CSET_UNLOCK_SHARED(lock)
#define TRY_UPGRADE(lock) CSET_TRY_UPGRADE(lock)

/* A cset_version_lock counts acquisitions and releases, so it is odd while held. */
#define VERSION(lock) CSET_VERSION(lock)
#define TRYLOCK_AT(lock, version) CSET_TRYLOCK_AT(lock, version) /* if free and unchanged */
#define REVERT(lock) CSET_REVERT(lock) /* unlocks, back to the version before */
/* Like TRYLOCK_AT, but for good: from then on the version is CSET_SEALED. */
#define TRY_SEAL(lock, version) CSET_TRY_SEAL(lock, version)

/* `for (;;)` for a walk, a retry or a spin. It names the variables that one round hands to the
 * next (scalars, arrays, or structs without padding, all initialized), which tells the engine
 * when a thread has come back to a state that it was in before. */
#define LOOP(...) CSET_LOOP(__VA_ARGS__)
/* In a spin: this thread cannot go on until another one does. */
#define WAIT() CSET_WAIT()

/* The phases of an update: parse, modify, and parse again after a RESTART. */
#define BEGIN_PARSE() CSET_BEGIN_PARSE()
#define END_PARSE() CSET_END_PARSE()
#define BEGIN_MODIFY() CSET_BEGIN_MODIFY()
#define END_MODIFY(outcome) CSET_END_MODIFY(outcome)

/* Reclamation; the scheme is chosen when the algorithm is run. */
#define RETIRE(node) CSET_RETIRE(node) /* unlinked: free it once no thread holds it */
/* READ, and keep what the field refers to alive until the slot is used again. */
#define PROTECT(slot, field) CSET_PROTECT(slot, field)
#define PROTECT_EXPLICIT(slot, field, order)                                                       \
    CSET_PROTECT_AS(slot, field, CSET_READ_ORDER(field, order))
#define KEEP(slot, node) CSET_KEEP(slot, node) /* a node that a lower slot protects now */

/* Shape that comes from outside, so that every algorithm and its baseline agree on it. */
#define HEIGHT_OF(key) CSET_HEIGHT_OF(key) /* 1 to CSET_MAX_HEIGHT */
#define BUCKET_OF(key) ((int)((uint64_t)(key) % CSET_BUCKETS))

/* An invariant that the simulator checks. The condition makes no access. */
#define ASSERT(condition) CSET_ASSERT(condition, #condition)

/* For base points. A reader's local state is its place in the code, the variables of its LOOPs and
 * all it has read since. LOCAL_STATE says that from here on only these variables matter. */
#define LOCAL_STATE(...) CSET_LOCAL_STATE(__VA_ARGS__)
/* Claims that, run alone from any memory where the predicate holds, the reader gets here with the
 * same local state. Only that check evaluates the predicate, which may READ and nothing else. */
#define BASE_CONDITION(predicate) CSET_BASE_CONDITION(predicate, #predicate)

/* Ends the file of a set: the root's type, its four functions, then members of cset_algorithm. */
#define SET_ALGORITHM(root, create, insert, delete, search, ...)                                   \
    CSET_IF_OUTERMOST(CSET_SET_ALGORITHM, CSET_MENTION_SET)                                        \
    (root, create, insert, delete, search, __VA_ARGS__)
/* The same for a queue or a stack: void add(root *, cset_key), and cset_key remove(root *). */
#define QUEUE_ALGORITHM(root, create, enqueue, dequeue, ...)                                       \
    CSET_IF_OUTERMOST(CSET_QUEUE_ALGORITHM, CSET_MENTION_PAIR)                                     \
    (root, create, enqueue, dequeue, __VA_ARGS__)
#define STACK_ALGORITHM(root, create, push, pop, ...)                                              \
    CSET_IF_OUTERMOST(CSET_STACK_ALGORITHM, CSET_MENTION_PAIR)(root, create, push, pop, __VA_ARGS__)
#define CSET_EMPTY ((cset_key)0) /* what a dequeue or a pop returns if there is no value */
/* And for a lock: void acquire(root *), and void release(root *). */
#define LOCK_ALGORITHM(root, create, acquire, release, ...)                                        \
    CSET_IF_OUTERMOST(CSET_LOCK_ALGORITHM, CSET_MENTION_PAIR)                                      \
    (root, create, acquire, release, __VA_ARGS__)
/* Ends the file of anything else. Initial keys go to the first of its `.operations`. */
#define OBJECT_ALGORITHM(root, create, ...)                                                        \
    CSET_IF_OUTERMOST(CSET_OBJECT_ALGORITHM, CSET_MENTION_OBJECT)(root, create, __VA_ARGS__)
#define OPERATIONS(...) ((const cset_operation[]){__VA_ARGS__, {0}})
#define LAYOUT_OF(type) CSET_LAYOUT_OF(type)

/* A variant includes its parent's .c file, whose own SET_ALGORITHM then does nothing, and holds
 * only what differs. To replace a helper that the parent defines with REPLACEABLE, it defines
 * REPLACE_<name> before the include; the parent's version remains as original_<name>. */
#define REPLACEABLE(result, name, parameters)                                                      \
    CSET_IF_EMPTY(REPLACE_##name, CSET_REPLACED, CSET_NOT_REPLACED)(result, name, parameters)

#endif
