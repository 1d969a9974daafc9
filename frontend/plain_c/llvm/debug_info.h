/* Names, types and lines, from LLVM's debugging information.
 *
 * The C API has few accessors for it, so nodes are read by their operands' positions, and what is
 * no operand from their printed form. Linking merges structs that merely look alike, so each
 * file's accesses are labelled with their struct before that. */
#ifndef FRONTEND_PLAIN_C_LLVM_DEBUG_INFO_H
#define FRONTEND_PLAIN_C_LLVM_DEBUG_INFO_H

#include "frontend/plain_c/llvm/translation.h"

#define EACH_INSTRUCTION(instruction, function)                                                    \
    for (LLVMBasicBlockRef block = LLVMGetFirstBasicBlock(function); block;                        \
         block = LLVMGetNextBasicBlock(block))                                                     \
        for (LLVMValueRef instruction = LLVMGetFirstInstruction(block); instruction;               \
             (instruction) = LLVMGetNextInstruction(instruction))

/* A node's operand, or NULL. */
LLVMValueRef child(LLVMValueRef node, unsigned index);
/* Whether it calls a function whose name starts so. */
bool calls(LLVMValueRef instruction, const char *start);
/* Of a call of llvm.dbg.declare: from 1, or 0 for a local variable. */
unsigned long parameter_position(LLVMValueRef declare);

/* Lists the functions and types of one file that is not yet linked, and labels its accesses. */
void describe_module(translation *self, LLVMModuleRef module, uint32_t source);
void describe_global(translation *self, LLVMValueRef global, ir_global *made);
void describe_variable(translation *self, LLVMValueRef node, ir_variable *made);
/* Of an instruction or a function: "list.c:12", or empty. */
ir_name place_of(translation *self, LLVMValueRef value);
/* Sets `within` and `base`, for an access at that address. */
void find_enclosing_struct(translation *self, LLVMValueRef address, ir_instruction *access);
/* The same for a call of a library, from one of its first two arguments. */
void find_struct_of_call(translation *self, LLVMValueRef call, ir_instruction *made);

#endif
