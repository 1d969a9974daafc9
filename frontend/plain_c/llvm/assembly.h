/* The inline assembly that concurrent C uses: barriers, pauses, the cycle counter, and x86's
 * atomic updates. Any other makes the statement unmodelled. */
#ifndef FRONTEND_PLAIN_C_LLVM_ASSEMBLY_H
#define FRONTEND_PLAIN_C_LLVM_ASSEMBLY_H

#include "frontend/plain_c/llvm/translation.h"

void translate_assembly(translation *self, LLVMValueRef call);

#endif
