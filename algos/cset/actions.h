/* The one table of what a simulated thread can ask for. Include cset.h, not this file.
 *
 * A row has the action's constant, what it acts on, the kind of its event, and then any further
 * members of action_traits (engine/semantics/action.h). Nothing depends on the order of the rows.
 */
#ifndef CSET_ACTIONS_H
#define CSET_ACTIONS_H

#include <stdbool.h>

typedef enum {
    CSET_ON_DATA,    /* the field at `address`; also the version of a lock, to read it */
    CSET_ON_A_LOCK,  /* the lock at `address` */
    CSET_ON_A_NODE,  /* the node at `address` */
    CSET_ALLOCATES,  /* `detail` is the layout */
    CSET_MARKS,      /* nothing: it tells the auditor of a phase or a spin */
    CSET_ANNOTATES,  /* nothing: it tells of the thread's local state */
    CSET_ON_NOTHING, /* nothing shared */
} cset_target;

// clang-format off
#define CSET_ACTIONS(ROW)                                                                          \
    ROW(CSET_DO_READ,  CSET_ON_DATA, EV_READ)                                                      \
    ROW(CSET_DO_WRITE, CSET_ON_DATA, EV_WRITE, .update = UPDATE_SET)                               \
    ROW(CSET_DO_INIT,  CSET_ON_DATA, EV_WRITE, .update = UPDATE_SET, .only_private = true)         \
    ROW(CSET_DO_CAS,   CSET_ON_DATA, EV_CAS,   .update = UPDATE_SET, .compares = true)             \
    ROW(CSET_DO_SWAP,  CSET_ON_DATA, EV_RMW,   .update = UPDATE_SET)                               \
    ROW(CSET_DO_ADD,   CSET_ON_DATA, EV_RMW,   .update = UPDATE_ADD)                               \
    ROW(CSET_DO_OR,    CSET_ON_DATA, EV_RMW,   .update = UPDATE_OR)                                \
    ROW(CSET_DO_AND,   CSET_ON_DATA, EV_RMW,   .update = UPDATE_AND)                               \
    ROW(CSET_DO_XOR,   CSET_ON_DATA, EV_RMW,   .update = UPDATE_XOR)                               \
                                                                                                   \
    ROW(CSET_DO_LOCK,          CSET_ON_A_LOCK, EV_LOCK,    .takes = HOLD_EXCLUSIVE)                \
    ROW(CSET_DO_TRYLOCK,       CSET_ON_A_LOCK, EV_TRYLOCK, .takes = HOLD_EXCLUSIVE)                \
    ROW(CSET_DO_UNLOCK,        CSET_ON_A_LOCK, EV_UNLOCK,  .gives_up = HOLD_EXCLUSIVE)             \
    ROW(CSET_DO_LOCK_SHARED,   CSET_ON_A_LOCK, EV_LOCK,    .takes = HOLD_SHARED)                   \
    ROW(CSET_DO_TRY_SHARED,    CSET_ON_A_LOCK, EV_TRYLOCK, .takes = HOLD_SHARED)                   \
    ROW(CSET_DO_UNLOCK_SHARED, CSET_ON_A_LOCK, EV_UNLOCK,  .gives_up = HOLD_SHARED)                \
    ROW(CSET_DO_UPGRADE,       CSET_ON_A_LOCK, EV_TRYLOCK, .takes = HOLD_EXCLUSIVE,                \
        .gives_up = HOLD_SHARED)                                                                   \
    ROW(CSET_DO_TRYLOCK_AT,    CSET_ON_A_LOCK, EV_TRYLOCK, .takes = HOLD_EXCLUSIVE,                \
        .compares = true)                                                                          \
    ROW(CSET_DO_SEAL,          CSET_ON_A_LOCK, EV_TRYLOCK, .takes = HOLD_EXCLUSIVE,                \
        .compares = true, .seals = true)                                                           \
    ROW(CSET_DO_REVERT,        CSET_ON_A_LOCK, EV_UNLOCK,  .gives_up = HOLD_EXCLUSIVE,             \
        .reverts = true)                                                                           \
                                                                                                   \
    ROW(CSET_DO_FREE,      CSET_ON_A_NODE, EV_FREE)                                                \
    ROW(CSET_DO_RETIRE,    CSET_ON_A_NODE, EV_RETIRE)                                              \
    /* `value` is the length of its flexible array. */                                             \
    ROW(CSET_DO_NEW,       CSET_ALLOCATES, EV_ALLOC)                                               \
    /* `value` is the key; an INIT of the field follows. */                                        \
    ROW(CSET_DO_NEW_KEYED, CSET_ALLOCATES, EV_ALLOC)                                               \
    /* Plain C. `value` is its size in bytes, and `expect` whether it is zeroed. It may have a */  \
    /* layout from the start, as a global has. */                                                  \
    ROW(CSET_DO_NEW_BLOCK, CSET_ALLOCATES, EV_ALLOC)                                               \
    /* Of the block that starts at `address`, in bytes. */                                         \
    ROW(CSET_DO_SIZE,      CSET_ON_A_NODE, NO_EVENT)                                               \
    /* 0 for A, 1 for B; the thread that builds the initial set comes after the last. */           \
    ROW(CSET_DO_THREAD_ID, CSET_ON_NOTHING, NO_EVENT)                                              \
    ROW(CSET_DO_MINE,      CSET_ON_NOTHING, NO_EVENT)                                              \
    /* Of the key `value`. */                                                                      \
    ROW(CSET_DO_HEIGHT,    CSET_ON_NOTHING, NO_EVENT)                                              \
    /* `value` is its cset_order. Under sc it makes no event, and takes no step. */                \
    ROW(CSET_DO_FENCE,     CSET_ON_NOTHING, EV_FENCE)                                              \
                                                                                                   \
    ROW(CSET_DO_WAIT,         CSET_MARKS, EV_WAIT)                                                 \
    ROW(CSET_DO_BEGIN_PARSE,  CSET_MARKS, EV_BEGIN_PARSE)                                          \
    ROW(CSET_DO_END_PARSE,    CSET_MARKS, EV_END_PARSE)                                            \
    ROW(CSET_DO_BEGIN_MODIFY, CSET_MARKS, EV_BEGIN_MODIFY)                                         \
    /* `value` is the outcome. */                                                                  \
    ROW(CSET_DO_END_MODIFY,   CSET_MARKS, EV_END_MODIFY)                                           \
                                                                                                   \
    /* The answer comes back as the `expect` of each round. */                                     \
    ROW(CSET_DO_ENTER_LOOP, CSET_ANNOTATES, NO_EVENT)                                              \
    /* `detail` is the named variables, `value` words of them. */                                  \
    ROW(CSET_DO_ROUND,      CSET_ANNOTATES, NO_EVENT)                                              \
    /* `detail` is for one analysis; all others answer 0. */                                       \
    ROW(CSET_DO_NOTE,       CSET_ANNOTATES, NO_EVENT)                                              \
                                                                                                   \
    /* The reclamation scheme turns these two into others. `value` is the slot. */                 \
    ROW(CSET_DO_PROTECT, CSET_ON_DATA,    NO_EVENT)                                                \
    ROW(CSET_DO_KEEP,    CSET_ON_NOTHING, NO_EVENT)                                                \
                                                                                                   \
    /* An operation ends with one of these two. `expect` is the kind of the result, `value` its    \
     * number; a crash has a sentence in `detail`: a failed ASSERT, a signal, an endless loop. */  \
    ROW(CSET_DO_RETURN, CSET_ON_NOTHING, NO_EVENT)                                                 \
    ROW(CSET_DO_CRASH,  CSET_ON_NOTHING, EV_RETURN)                                                \
    /* Or it gives up: `detail` says what it does that cset does not model. No verdict holds. */   \
    ROW(CSET_DO_UNMODELLED, CSET_ON_NOTHING, EV_RETURN)
// clang-format on

#define CSET_ACTION_CONSTANT(constant, ...) constant,
typedef enum { CSET_ACTIONS(CSET_ACTION_CONSTANT) } cset_action;

#define CSET_FIELD_ACCESS_BIT(constant, target, ...)                                               \
    | (unsigned long long)((target) == CSET_ON_DATA || (target) == CSET_ON_A_LOCK) << (constant)
static inline bool cset_accesses_field(cset_action action) {
    return (0 CSET_ACTIONS(CSET_FIELD_ACCESS_BIT)) >> action & 1;
}

#endif
