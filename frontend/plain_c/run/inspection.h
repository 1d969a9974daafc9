/* Follows one operation as a debugger sees it: its calls, its variables and its lines.
 *
 * A register that is dead may hold anything, so no variable is ever read from a register. Instead
 * each note of code.h that the operation passes keeps its operand's value and the time. A byte of a
 * variable is then what the latest note about that byte says.
 *
 * It runs on the fiber, which a signal may end at any point, so it allocates nothing there. */
#ifndef FRONTEND_PLAIN_C_RUN_INSPECTION_H
#define FRONTEND_PLAIN_C_RUN_INSPECTION_H

#include "frontend/plain_c/run/interpreter.h"

typedef struct {
    c_value value;
    uint64_t time; /* 0 until it is passed */
} passed_note;

typedef struct {
    const c_frame *frame;
    const ir_function *function;
    uint32_t instruction; /* that it is at */
    ir_name line;         /* that it last started */
    bool is_users;        /* not of a system header, the prelude or a hidden adapter */
    const ir_note *notes; /* its function's */
    passed_note *passed;  /* for each of them; NULL in a recursion too deep for that */
    uint32_t note_count;
} inspected_call;

typedef struct c_inspection {
    const c_runnable *program;
    const c_thread *thread;      /* NULL before its first instruction, and after its last */
    ARRAY(inspected_call) calls; /* the outermost first */
    ARRAY(passed_note) passed;
    ARRAY(ir_name) started; /* the lines that it has come to; whoever reads these empties them */
    uint32_t *first_note;   /* by instruction */
    uint64_t time;
    atomic_bool unset, **unset_flags; /* see `has_run` */
} c_inspection;

c_inspection *inspection_new(const c_runnable *program);
void inspection_free(c_inspection *self);
/* Before each instruction. */
void inspection_follow(c_inspection *self, const c_thread *thread);

bool is_users_function(const c_runnable *program, const ir_function *function);

#endif
