/* The instructions that only compute: arithmetic, comparisons, casts and addresses. */
#ifndef FRONTEND_PLAIN_C_LLVM_ARITHMETIC_H
#define FRONTEND_PLAIN_C_LLVM_ARITHMETIC_H

#include "frontend/plain_c/llvm/translation.h"

void translate_arithmetic(translation *self, LLVMValueRef instruction);

#endif
