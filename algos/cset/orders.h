/* Memory orders, and how an access is made. Include cset.h, not this file.
 *
 * An algorithm gives an order as a bare word, `acquire` or C11's `memory_order_acquire`. The word
 * is only pasted, so the file is free to have a function or a variable of that name. */
#ifndef CSET_ORDERS_H
#define CSET_ORDERS_H

#include "description.h"
#include "preprocessor.h"

typedef enum {
    CSET_NOT_ATOMIC,
    CSET_VOLATILE,
    CSET_RELAXED,
    CSET_ACQUIRE,
    CSET_RELEASE,
    CSET_ACQ_REL,
    CSET_SEQ_CST,
} cset_order;

/* The `detail` of a request for a field; it lasts as long as the algorithm. In plain C every access
 * has one, and equal ones have one address. In cset.h only an _EXPLICIT access has, each its own.
 */
typedef struct {
    /* The outermost struct through which plain C makes it, or NULL; and where in that it lies.
     * For `n->next[2]` that is the type of `*n`. */
    const cset_layout *within;
    uint32_t offset;
    uint8_t size; /* 1 to 8 bytes, within one aligned word; 4 for a lock */
    bool is_pointer;
    /* No other thread steps before this one's next access. That makes a 16-byte CAS of reads and
     * writes. */
    bool joins_next;
    bool may_fail;                   /* a weak CAS, or the read that goes before one */
    cset_order order, failure_order; /* the second is for a CAS */
} cset_access;

#define CSET_ORDER_relaxed ~, CSET_RELAXED
#define CSET_ORDER_acquire ~, CSET_ACQUIRE
#define CSET_ORDER_release ~, CSET_RELEASE
#define CSET_ORDER_acq_rel ~, CSET_ACQ_REL
#define CSET_ORDER_seq_cst ~, CSET_SEQ_CST
#define CSET_ORDER_memory_order_relaxed CSET_ORDER_relaxed
#define CSET_ORDER_memory_order_acquire CSET_ORDER_acquire
#define CSET_ORDER_memory_order_release CSET_ORDER_release
#define CSET_ORDER_memory_order_acq_rel CSET_ORDER_acq_rel
#define CSET_ORDER_memory_order_seq_cst CSET_ORDER_seq_cst
/* CSET_NOT_ATOMIC for any other word. */
#define CSET_ORDER(word) CSET_SECOND(CSET_JOIN(CSET_ORDER_, word), CSET_NOT_ATOMIC, ~)

/* Each of these is a constant: the order, if it makes sense there. */
#define CSET_PROVIDED(condition, complaint, order)                                                 \
    ((cset_order)((order) + 0 * sizeof(struct {                                                    \
                                _Static_assert(condition, complaint);                              \
                                char cset_unused_;                                                 \
                            })))
#define CSET_IS_FIXED(field) ((sizeof *(field).cset_code & CSET_FIELD_FIXED) != 0)
#define CSET_IS_ONE_WAY(word, way)                                                                 \
    ((1 << CSET_RELAXED | 1 << (way) | 1 << CSET_SEQ_CST) >> CSET_ORDER(word) & 1)
#define CSET_FOR_FIELD(field, condition, complaint, word)                                          \
    CSET_PROVIDED(!CSET_IS_FIXED(field), "a FIXED field takes no order: use READ and INIT",        \
                  CSET_PROVIDED(condition, complaint, CSET_ORDER(word)))
#define CSET_READ_ORDER(field, word)                                                               \
    CSET_FOR_FIELD(field, CSET_IS_ONE_WAY(word, CSET_ACQUIRE),                                     \
                   "the order of a read must be relaxed, acquire or seq_cst", word)
#define CSET_WRITE_ORDER(field, word)                                                              \
    CSET_FOR_FIELD(field, CSET_IS_ONE_WAY(word, CSET_RELEASE),                                     \
                   "the order of a write must be relaxed, release or seq_cst", word)
#define CSET_UPDATE_ORDER(field, word)                                                             \
    CSET_FOR_FIELD(field, CSET_ORDER(word) >= CSET_RELAXED,                                        \
                   "the order must be relaxed, acquire, release, acq_rel or seq_cst", word)
#define CSET_FAILURE_ORDER(word)                                                                   \
    CSET_PROVIDED(CSET_IS_ONE_WAY(word, CSET_ACQUIRE),                                             \
                  "a CAS that fails only reads: its second order must be relaxed, acquire or "     \
                  "seq_cst",                                                                       \
                  CSET_ORDER(word))
#define CSET_FENCE_ORDER(word)                                                                     \
    CSET_PROVIDED(CSET_ORDER(word) > CSET_RELAXED,                                                 \
                  "the order of a fence must be acquire, release, acq_rel or seq_cst",             \
                  CSET_ORDER(word))

#endif
