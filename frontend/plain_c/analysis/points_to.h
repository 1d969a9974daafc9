/* Which variables each register may point to, over the whole program and in no order of time.
 *
 * An object is a global or a place in the code that allocates on the stack. One more, OUTSIDE,
 * stands for the heap and for every object that has escaped, which means that its address may be
 * in memory that another thread can read. So this tells which variables on the stack must be
 * blocks, and which globals are never written and can be constants. */
#ifndef FRONTEND_PLAIN_C_ANALYSIS_POINTS_TO_H
#define FRONTEND_PLAIN_C_ANALYSIS_POINTS_TO_H

#include "frontend/plain_c/analysis/bit_set.h"
#include "frontend/plain_c/code/code.h"

enum { OUTSIDE, FIRST_GLOBAL };

/* What a function without code does. */
typedef struct {
    /* A letter an argument: it uses its `v`alue, `r`eads or `w`rites what it points to, needs that
     * to be `s`hared, or ignores it (`-`). It ignores those beyond, unless a `*` repeats the last.
     */
    const char *arguments;
    bool has_effect; /* apart from those */
    bool is_random;
} library_traits;

typedef struct {
    const ir_code *code;
    const library_traits *library; /* by function */
    size_t words;                  /* in a set of objects */
    uint32_t *first_register;      /* by function: where its own start in one numbering of all */
    uint32_t register_count;
    uint32_t *object_of;   /* by instruction, for IR_ALLOCATE */
    ARRAY(uint32_t) taken; /* the functions whose address is */
    uint64_t *sets, *contents, *results;
    uint64_t *escaped, *written;
    uint64_t *indexed; /* by a number that is not constant */
    uint64_t *shared;  /* whose accesses are requests that other threads can notice */
    bool changed;
} points_to;

points_to points_to_of(const ir_code *code, const library_traits *library);
void points_to_free(points_to *self);

uint64_t *targets_of(const points_to *self, uint32_t function, ir_operand operand);
/* The functions that a call may call. */
const uint32_t *callees_of(const points_to *self, const ir_instruction *call, size_t *count);
char argument_use(const library_traits *traits, size_t index);

#endif
