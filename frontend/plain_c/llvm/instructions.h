/* LLVM's instructions as ours. One that has no counterpart becomes IR_UNMODELLED, so it matters
 * only if it is reached. */
#ifndef FRONTEND_PLAIN_C_LLVM_INSTRUCTIONS_H
#define FRONTEND_PLAIN_C_LLVM_INSTRUCTIONS_H

#include "frontend/plain_c/llvm/translation.h"

ir_function translate_function(translation *self, LLVMValueRef function);

#endif
