/* What cset-llvm has written so far, and how LLVM's values become operands.
 *
 * Functions and globals get their index when they are first mentioned, and are translated in that
 * order, so only what an operation can reach is. A value is flattened into leaves of at most 64
 * bits. A cast that changes no bit, and the taking apart or putting together of a struct, make no
 * instruction: their leaves are their operands' leaves. */
#ifndef FRONTEND_PLAIN_C_LLVM_TRANSLATION_H
#define FRONTEND_PLAIN_C_LLVM_TRANSLATION_H

#include <llvm-c/Core.h>
#include <llvm-c/Target.h>
#include <llvm/Config/llvm-config.h>

#include "base/map.h"
#include "base/words.h"
#include "frontend/plain_c/code/code.h"

/* What is read from this global is undefined. */
#define UNDEFINED_GLOBAL "cset.undefined"

typedef struct {
    ir_code code;
    LLVMContextRef context;
    LLVMModuleRef module;
    LLVMTargetDataRef data;
    word_list locks; /* ACQUIRE, RELEASE, ... */
    map names, constants, indexes;
    map types, structs;
    ARRAY(LLVMValueRef) functions, globals;

    /* Of the function in hand. */
    map registers;
    uint32_t register_count;
    ir_name at;
    const char *unmodelled; /* what the instruction in hand does, once that is found */
} translation;

typedef struct {
    uint32_t count;
    struct {
        uint64_t offset;
        uint8_t bits;
        bool is_pointer;
    } items[IR_MAX_RESULTS];
} leaf_types;

typedef struct {
    uint32_t count;
    ir_operand items[IR_MAX_RESULTS];
} leaves;

ir_name name_index(translation *self, const char *name);
/* Less the suffix that tells apart equal names. */
symbol source_name(LLVMValueRef value);
uint32_t function_index(translation *self, LLVMValueRef function);
uint32_t library_index(translation *self, const char *name);
uint32_t global_index(translation *self, LLVMValueRef global);
/* Gives the global with that index its first contents. */
void translate_initializer(translation *self, uint32_t global, LLVMValueRef contents);

/* Of an instruction or a constant expression; otherwise 0. */
LLVMOpcode opcode_of(LLVMValueRef value);
LLVMValueRef without_casts(LLVMValueRef value);
LLVMTypeRef indexed_type(LLVMValueRef element_pointer);
unsigned width_of(translation *self, LLVMValueRef value);

/* These set `unmodelled` if they must. */
leaf_types flatten(translation *self, LLVMTypeRef type);
leaves leaves_of(translation *self, LLVMValueRef value);
ir_operand operand_of(translation *self, LLVMValueRef value);
/* Whether its leaves are found without an instruction of its own. */
bool is_alias(translation *self, LLVMValueRef value);

ir_operand number_operand(translation *self, uint64_t number);
ir_operand undefined_operand(translation *self);
uint32_t new_registers(translation *self, uint32_t count);
/* The first of those that hold an argument or an instruction's result. */
uint32_t registers_of(translation *self, LLVMValueRef value);

/* The pointer holds until the next is emitted. */
ir_instruction *emit(translation *self, ir_instruction made, const ir_operand *operands,
                     size_t count);
#define EMIT(self, made, ...)                                                                      \
    emit(self, made, (const ir_operand[]){__VA_ARGS__},                                            \
         sizeof((const ir_operand[]){__VA_ARGS__}) / sizeof(ir_operand))
/* With one result, in a new register. */
ir_instruction computing(translation *self, ir_opcode opcode, unsigned bits);
ir_operand emit_binary(translation *self, ir_opcode opcode, unsigned bits, ir_operand left,
                       ir_operand right);
ir_operand emit_offset(translation *self, ir_operand address, int64_t offset);
void emit_move(translation *self, uint32_t to, ir_operand from, unsigned bits);

#endif
