/* The macros of cset.h as requests to the simulator. Include cset.h, not this file. */
#ifndef CSET_SIMULATED_H
#define CSET_SIMULATED_H

#include "common.h"
#include "request.h"

#define CSET_PADS_NODES false
#define CSET_ANNOUNCE cset_register

/* A field is one word that is never touched directly: its members exist only for their types,
 * and are const so that copying a whole field does not compile either. */
#define CSET_FIELD(type, code)                                                                     \
    union {                                                                                        \
        __typeof__(type) *const cset_type;                                                         \
        char (*const cset_code)[code];                                                             \
    }
#define CSET_LOCK_FIELD(code)                                                                      \
    union {                                                                                        \
        char *const cset_is_lock;                                                                  \
        char (*const cset_code)[code];                                                             \
    }

typedef CSET_LOCK_FIELD(CSET_FIELD_LOCK) cset_lock;
typedef CSET_LOCK_FIELD(CSET_FIELD_LOCK) cset_queue_lock;
typedef CSET_LOCK_FIELD(CSET_FIELD_SHARED_LOCK) cset_shared_lock;
typedef CSET_LOCK_FIELD(CSET_FIELD_VERSION_LOCK) cset_version_lock;

#define CSET_AT __FILE__ ":" CSET_QUOTE(__LINE__)
#define CSET_WORD(field, value) ((cset_word)(CSET_TYPE(field)){(value)})
#define CSET_ON_AS(action, field, value, expect, access)                                           \
    cset_ask(action, CSET_AT, (cset_word) & (field).cset_type, value, expect, access)
#define CSET_ON(action, field, value, expect) CSET_ON_AS(action, field, value, expect, NULL)
#define CSET_ON_LOCK(action, lock, expect)                                                         \
    cset_ask(action, CSET_AT, (cset_word) & (lock).cset_is_lock, 0, expect, NULL)
#define CSET_LOCALLY(action, value, detail) cset_ask(action, CSET_AT, 0, value, 0, detail)
#define CSET_AS(field, word) __extension__({ (CSET_TYPE(field))(word); })

#define CSET_NEW_FLEXIBLE(type, count)                                                             \
    ((type *)CSET_LOCALLY(CSET_DO_NEW, count, CSET_LAYOUT_OF(type)))
#define CSET_NEW_KEYED(type, element)                                                              \
    __extension__({                                                                                \
        cset_key cset_element_ = (element);                                                        \
        type *cset_node_ =                                                                         \
            (type *)CSET_LOCALLY(CSET_DO_NEW_KEYED, cset_element_, CSET_LAYOUT_OF(type));          \
        CSET_INIT(cset_node_->key, cset_element_);                                                 \
        cset_node_;                                                                                \
    })
#define CSET_ON_NODE(action, node, value)                                                          \
    ((void)cset_ask(action, CSET_AT, (cset_word)(const void *){(node)}, value, 0, NULL))
#define CSET_FREE(node) CSET_ON_NODE(CSET_DO_FREE, node, 0)
#define CSET_RETIRE(node) CSET_ON_NODE(CSET_DO_RETIRE, node, 0)
#define CSET_KEEP(slot, node) CSET_ON_NODE(CSET_DO_KEEP, node, slot)
#define CSET_MINE(type) ((type *)CSET_LOCALLY(CSET_DO_MINE, 0, NULL))
#define CSET_THREAD_ID() ((int)CSET_LOCALLY(CSET_DO_THREAD_ID, 0, NULL))

/* On real threads a FIXED field is read with a plain load, which orders nothing. */
CSET_MAYBE_UNUSED static const cset_access cset_fixed_read_ = {.size = sizeof(cset_word),
                                                               .order = CSET_RELAXED};
#define CSET_LOAD(action, field, slot)                                                             \
    CSET_AS(field,                                                                                 \
            CSET_ON_AS(action, field, slot, 0, CSET_IS_FIXED(field) ? &cset_fixed_read_ : NULL))
#define CSET_READ(field) CSET_LOAD(CSET_DO_READ, field, 0)
#define CSET_PROTECT(slot, field) CSET_LOAD(CSET_DO_PROTECT, field, slot)
#define CSET_WRITE(field, value) ((void)CSET_ON(CSET_DO_WRITE, field, CSET_WORD(field, value), 0))
#define CSET_INIT(field, value) ((void)CSET_ON(CSET_DO_INIT, field, CSET_WORD(field, value), 0))
#define CSET_CAS(field, expect, value)                                                             \
    CSET_TRUTH(CSET_ON(CSET_DO_CAS, field, CSET_WORD(field, value), CSET_WORD(field, expect)))
#define CSET_SWAP(field, value)                                                                    \
    CSET_AS(field, CSET_ON(CSET_DO_SWAP, field, CSET_WORD(field, value), 0))
/* The bits in which a field wraps, negated if it is signed; 0 for a whole word. */
// clang-format off
#define CSET_WIDTH(field)                                                                          \
    (8 * (cset_word)(sizeof(CSET_TYPE(field)) % sizeof(cset_word)) *                               \
     _Generic((CSET_TYPE(field))0, signed char: -1, short: -1, int: -1,                            \
         char: (char)-1 > 0 ? 1 : -1, default: 1))
// clang-format on
#define CSET_FETCH(action, field, operand)                                                         \
    CSET_AS(field, CSET_ON(action, field, operand, CSET_WIDTH(field)))
#define CSET_FETCH_ADD(field, amount) CSET_FETCH(CSET_DO_ADD, field, amount)
#define CSET_FETCH_OR(field, bits) CSET_FETCH(CSET_DO_OR, field, bits)

#define CSET_ACCESS(...)                                                                           \
    __extension__({                                                                                \
        static const cset_access cset_access_ = {.size = sizeof(cset_word), __VA_ARGS__};          \
        &cset_access_;                                                                             \
    })
#define CSET_ORDERED(action, field, value, expect, how)                                            \
    CSET_AS(field, CSET_ON_AS(action, field, value, expect, CSET_ACCESS(.order = (how))))
#define CSET_READ_AS(field, order) CSET_ORDERED(CSET_DO_READ, field, 0, 0, order)
#define CSET_PROTECT_AS(slot, field, order) CSET_ORDERED(CSET_DO_PROTECT, field, slot, 0, order)
#define CSET_WRITE_AS(field, value, order)                                                         \
    ((void)CSET_ORDERED(CSET_DO_WRITE, field, CSET_WORD(field, value), 0, order))
#define CSET_CAS_AS(field, expect, value, is_weak, success, failure)                               \
    CSET_TRUTH(CSET_ON_AS(                                                                         \
        CSET_DO_CAS, field, CSET_WORD(field, value), CSET_WORD(field, expect),                     \
        CSET_ACCESS(.may_fail = (is_weak), .order = (success), .failure_order = (failure))))
#define CSET_SWAP_AS(field, value, order)                                                          \
    CSET_ORDERED(CSET_DO_SWAP, field, CSET_WORD(field, value), 0, order)
#define CSET_FETCH_ADD_AS(field, amount, order)                                                    \
    CSET_ORDERED(CSET_DO_ADD, field, amount, CSET_WIDTH(field), order)
#define CSET_FETCH_OR_AS(field, bits, order)                                                       \
    CSET_ORDERED(CSET_DO_OR, field, bits, CSET_WIDTH(field), order)
#define CSET_FENCE(order) ((void)CSET_LOCALLY(CSET_DO_FENCE, order, NULL))

#define CSET_ON_SHARED(action, lock) CSET_ON_LOCK(action, CSET_OF_TYPE(cset_shared_lock, lock), 0)
#define CSET_ON_VERSIONED(action, lock, version)                                                   \
    CSET_ON_LOCK(action, CSET_OF_TYPE(cset_version_lock, lock), version)
#define CSET_LOCK(lock) ((void)CSET_ON_LOCK(CSET_DO_LOCK, lock, 0))
#define CSET_TRYLOCK(lock) CSET_TRUTH(CSET_ON_LOCK(CSET_DO_TRYLOCK, lock, 0))
#define CSET_UNLOCK(lock) ((void)CSET_ON_LOCK(CSET_DO_UNLOCK, lock, 0))
#define CSET_LOCK_SHARED(lock) ((void)CSET_ON_SHARED(CSET_DO_LOCK_SHARED, lock))
#define CSET_UNLOCK_SHARED(lock) ((void)CSET_ON_SHARED(CSET_DO_UNLOCK_SHARED, lock))
#define CSET_TRY_UPGRADE(lock) CSET_TRUTH(CSET_ON_SHARED(CSET_DO_UPGRADE, lock))
#define CSET_VERSION(lock) CSET_ON_VERSIONED(CSET_DO_READ, lock, 0)
#define CSET_TRYLOCK_AT(lock, version)                                                             \
    CSET_TRUTH(CSET_ON_VERSIONED(CSET_DO_TRYLOCK_AT, lock, version))
#define CSET_TRY_SEAL(lock, version) CSET_TRUTH(CSET_ON_VERSIONED(CSET_DO_SEAL, lock, version))
#define CSET_REVERT(lock) ((void)CSET_ON_VERSIONED(CSET_DO_REVERT, lock, 0))

// clang-format off
#define CSET_SIGNED_CODE (CSET_FIELD_INTEGER | CSET_FIELD_SIGNED)
#define CSET_IS_POINTER(name)                                                                      \
    (__builtin_classify_type(name) == CSET_POINTER_CLASS && sizeof(__typeof__(name)) == 8)
#define CSET_VARIABLE_CODE(name)                                                                   \
    _Generic((name), bool: CSET_FIELD_BOOLEAN, signed char: CSET_SIGNED_CODE,                      \
        short: CSET_SIGNED_CODE, int: CSET_SIGNED_CODE, long: CSET_SIGNED_CODE,                    \
        long long: CSET_SIGNED_CODE, char: CSET_FIELD_INTEGER, unsigned char: CSET_FIELD_INTEGER,  \
        unsigned short: CSET_FIELD_INTEGER, unsigned: CSET_FIELD_INTEGER,                          \
        unsigned long: CSET_FIELD_INTEGER, unsigned long long: CSET_FIELD_INTEGER,                 \
        default: CSET_IS_POINTER(name) ? CSET_FIELD_REFERENCE : 0)
// clang-format on
#define CSET_VARIABLE(name) {&(name), sizeof(__typeof__(name)), #name, CSET_VARIABLE_CODE(name)},
#define CSET_NO_VARIABLE(name)
#define CSET_MAYBE_VARIABLE(unused, name) CSET_IF_EMPTY(name, CSET_NO_VARIABLE, CSET_VARIABLE)(name)
#define CSET_VARIABLES(...)                                                                        \
    ((const cset_variable[]){CSET_EACH(CSET_MAYBE_VARIABLE, ~, __VA_ARGS__){NULL, 0, NULL, 0}})
#define CSET_NAMED_LOOP(loop, ...)                                                                 \
    for (const cset_word loop = CSET_LOCALLY(CSET_DO_ENTER_LOOP, 0, NULL);                         \
         cset_round(CSET_AT, loop, CSET_VARIABLES(__VA_ARGS__)), true;)
#define CSET_LOOP(...) CSET_NAMED_LOOP(CSET_JOIN(cset_loop_, __LINE__), __VA_ARGS__)
#define CSET_WAIT() ((void)CSET_LOCALLY(CSET_DO_WAIT, 0, NULL))

#define CSET_BEGIN_PARSE() ((void)CSET_LOCALLY(CSET_DO_BEGIN_PARSE, 0, NULL))
#define CSET_END_PARSE() ((void)CSET_LOCALLY(CSET_DO_END_PARSE, 0, NULL))
#define CSET_BEGIN_MODIFY() ((void)CSET_LOCALLY(CSET_DO_BEGIN_MODIFY, 0, NULL))
#define CSET_END_MODIFY(outcome) ((void)CSET_LOCALLY(CSET_DO_END_MODIFY, outcome, NULL))
#define CSET_HEIGHT_OF(key) ((int)CSET_LOCALLY(CSET_DO_HEIGHT, key, NULL))
#define CSET_ASSERT(condition, words)                                                              \
    ((condition) ? (void)0 : (void)CSET_LOCALLY(CSET_DO_CRASH, 0, "ASSERT(" words ") failed"))

#endif
