/* The notes of code.h, which say where lines start and where variables are.
 *
 * SROA leaves a call of llvm.dbg.value for each store to a variable that it makes a register of.
 * But it leaves no sign of a declaration, or of a line such as `prev = curr;`. So those are first
 * marked, by calls that do nothing and become no instruction. */
#ifndef FRONTEND_PLAIN_C_LLVM_NOTES_H
#define FRONTEND_PLAIN_C_LLVM_NOTES_H

#include "frontend/plain_c/llvm/translation.h"

/* Of the function in hand. A zeroed one is empty. */
typedef struct {
    struct {
        LLVMValueRef call;
        uint32_t instruction;
    } * items;
    size_t count, capacity;
    map scope_ends;
} note_calls;

/* Before SROA. */
void mark_lines_and_declarations(translation *self, LLVMValueRef function);

/* Whether the instruction is no more than a note. If so, it is kept for the next to be emitted. */
bool take_note_call(translation *self, note_calls *taken, LLVMValueRef instruction);
/* After any other instruction has been emitted. */
void extend_scopes(translation *self, note_calls *taken, LLVMValueRef instruction);
/* After the function's last, when every value has its registers. Frees `taken`. */
void write_notes(translation *self, note_calls *taken, const ir_function *function);

#endif
