/* Runs a program's code on an operation's fiber, as if it were an algorithm compiled with cset.h.
 *
 * A call of the program's is a call here, with its registers and variables on the fiber's stack.
 * So the stack in use is small, and nothing is left to free when an operation is abandoned. */
#ifndef FRONTEND_PLAIN_C_RUN_INTERPRETER_H
#define FRONTEND_PLAIN_C_RUN_INTERPRETER_H

#include "frontend/plain_c/run/library.h"

typedef struct c_runnable {
    c_image image;
    const library_function **library; /* by function */
    int create, start_thread;         /* cset_create and cset_thread, or -1 */
    atomic_bool **has_run;            /* by the name of a line, or NULL; see engine/coverage.h */
    struct c_inspection *inspection;  /* for the next operation to start, or NULL */
    bool has_hidden_adapter;          /* its functions named cset_* are not the user's */
} c_runnable;

typedef struct {
    uint32_t function;
    unsigned key_bits, result_bits; /* 0 if it has none */
    bool result_is_signed;
} c_entry;

/* `image.code` must be set. */
void runnable_prepare(c_runnable *self);
void runnable_free(c_runnable *self);
/* Has its lines noted as they run, under the name `plain`. */
void runnable_declare_lines(c_runnable *self, const cset_plain *plain);
bool runnable_is_random(const c_runnable *self);
bool runnable_asks_thread_id(const c_runnable *self);
bool runnable_has_thread_block(const c_runnable *self);

/* These two run on a fiber. The first gives the root. */
cset_word interpret_create(c_runnable *self);
int64_t interpret_operation(c_runnable *self, const c_entry *entry, cset_word root, cset_key key);

#endif
