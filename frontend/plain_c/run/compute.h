/* Arithmetic on values of which some bits may be unknown.
 *
 * A block's address is made up, and the search renames it at will. So only what holds wherever the
 * block lies may be known: its low bits, its distance from another address in the same block, and
 * whether two are equal. All else that is computed from one is unknown, which is harmless until
 * something depends on it. */
#ifndef FRONTEND_PLAIN_C_RUN_COMPUTE_H
#define FRONTEND_PLAIN_C_RUN_COMPUTE_H

#include "frontend/plain_c/run/thread.h"

/* An instruction from IR_MOVE to IR_BOUND. */
void compute(c_thread *self, const ir_instruction *step);
c_value compute_binary(c_thread *self, ir_opcode opcode, unsigned bits, c_value left,
                       c_value right);
c_value compute_comparison(c_thread *self, unsigned outcomes, unsigned bits, c_value left,
                           c_value right);
/* Its low bits. */
c_value cut_value(const c_thread *self, c_value value, unsigned bits);
/* The same, unless it is a block's address. */
c_value as_number(const c_thread *self, c_value value);

static inline int64_t as_signed(uint64_t word, unsigned bits) {
    return (int64_t)(word << (64 - bits)) >> (64 - bits);
}
double float_from_bits(uint64_t word, unsigned bits);
uint64_t float_to_bits(double number, unsigned bits);

#endif
