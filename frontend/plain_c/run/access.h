/* Reading and writing memory. An address's region says whose it is: the stack's variables and the
 * constants are served here, within their bounds, and all else is asked of the engine, in pieces
 * that each lie in one word. */
#ifndef FRONTEND_PLAIN_C_RUN_ACCESS_H
#define FRONTEND_PLAIN_C_RUN_ACCESS_H

#include "frontend/plain_c/run/thread.h"

/* How an access is made. A zeroed one is a plain access of no known type. */
typedef struct {
    cset_access access; /* but for its offset and size */
    uint64_t base;      /* where `within` starts */
    bool is_aligned;    /* by its type */
} access_manner;

/* Of the instruction in hand; for a call, of its argument with that index. */
access_manner manner_of(const c_thread *self, unsigned argument);
uint64_t address_in(c_thread *self, c_value value);

c_value load_value(c_thread *self, uint64_t address, unsigned size, access_manner how);
void store_value(c_thread *self, uint64_t address, unsigned size, access_manner how, c_value value);
/* An instruction from IR_LOAD to IR_CAS. */
void perform_access(c_thread *self, const ir_instruction *step);
bool ask_of_lock(c_thread *self, cset_action action, uint64_t address, unsigned size);
/* Zero initializes the lock, and an unknown value destroys it. Nobody may hold it. */
void reset_lock(c_thread *self, uint64_t address, unsigned size, c_value value);

/* The two may overlap. The pieces follow the fields of whichever has a struct. */
void copy_memory(c_thread *self, uint64_t to, access_manner writing, uint64_t from,
                 access_manner reading, uint64_t size);
void fill_memory(c_thread *self, uint64_t to, access_manner how, c_value byte, uint64_t size);
/* Writes what is not zero in the block's globals when they start. */
void initialize_globals(c_thread *self, global_home home);

#endif
