/* Small concurrent programs without loops, drawn at random, to test the memory models on. */
#ifndef TESTS_SUPPORT_LITMUS_H
#define TESTS_SUPPORT_LITMUS_H

#include <stdint.h>

#include "base/text.h"

enum { LITMUS_THREADS = 4, LITMUS_LENGTH = 6, LITMUS_LOCATIONS = 3 };
enum { LITMUS_BASE = 100 };

typedef enum {
    LITMUS_LOAD,
    LITMUS_STORE,
    LITMUS_SWAP,
    LITMUS_ADD,
    LITMUS_CAS,
    LITMUS_FENCE,
    LITMUS_NEXT_OPERATION, /* the thread returns, and invokes its next operation */
} litmus_kind;

typedef enum {
    ORDER_PLAIN,
    ORDER_VOLATILE,
    ORDER_RELAXED,
    ORDER_ACQUIRE,
    ORDER_RELEASE,
    ORDER_ACQ_REL,
    ORDER_SEQ_CST,
} litmus_order;

/* Each that reads adds a digit, in LITMUS_BASE, to its operation's result. That is the value read,
 * or 0 if it was skipped. A CAS gives whether it stored, plus twice the value if `tells_value`. */
typedef struct {
    litmus_kind kind;
    litmus_order order, failure_order;
    int location, value, expect;
    bool is_weak, tells_value;
    bool is_guarded; /* skipped unless the operation's latest digit is not 0 */
} litmus_instruction;

typedef struct {
    litmus_instruction items[LITMUS_LENGTH];
    size_t count;
} litmus_thread;

/* All locations begin at 0. */
typedef struct {
    litmus_thread items[LITMUS_THREADS];
    size_t count;
    bool is_narrow; /* in plain C, its locations are ints, of which two share a word */
} litmus;

/* Only plain C has plain and volatile accesses, and a CAS that tells what it found. */
litmus litmus_draw(uint64_t seed, bool for_plain_c);
bool litmus_reads(const litmus_instruction *step);
size_t litmus_size(const litmus *self);
size_t litmus_operations(const litmus_thread *own);
bool litmus_has_seq_cst(const litmus *self);
/* False if it has no such instruction, counting through all threads. */
bool litmus_drop(litmus *self, size_t number);

#define LITMUS_GLOBALS "static long wide[3];\nstatic int narrow[3];\n"
/* As plain C, after LITMUS_GLOBALS. Thread B's first operation is cset_NAME_b0. */
void litmus_print(text *to, const litmus *self, const char *name);

#endif
