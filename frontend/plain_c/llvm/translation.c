#include "frontend/plain_c/llvm/translation.h"

#include <string.h>

ir_name name_index(translation *self, const char *name) {
    symbol interned = intern(name);
    map_entry *known = map_put(&self->names, (uintptr_t)interned);
    if (!known->number) {
        ARRAY_PUSH(&self->code.names, interned);
        known->number = self->code.names.count;
    }
    return (ir_name)known->number - 1;
}

symbol source_name(LLVMValueRef value) {
    size_t length;
    const char *name = LLVMGetValueName2(value, &length);
    return intern_bytes(name, strcspn(name, "."));
}

uint32_t function_index(translation *self, LLVMValueRef function) {
    map_entry *known = map_put(&self->indexes, (uintptr_t)function);
    if (!known->number) {
        ARRAY_PUSH(&self->functions, function);
        known->number = self->functions.count;
    }
    return (uint32_t)known->number - 1;
}

uint32_t library_index(translation *self, const char *name) {
    LLVMValueRef function = LLVMGetNamedFunction(self->module, name);
    LLVMTypeRef type = LLVMFunctionType(LLVMVoidTypeInContext(self->context), NULL, 0, false);
    return function_index(self, function ? function : LLVMAddFunction(self->module, name, type));
}

uint32_t global_index(translation *self, LLVMValueRef global) {
    map_entry *known = map_put(&self->indexes, (uintptr_t)global);
    if (!known->number) {
        ARRAY_PUSH(&self->globals, global);
        known->number = self->globals.count;
    }
    return (uint32_t)known->number - 1;
}

LLVMOpcode opcode_of(LLVMValueRef value) {
    return LLVMIsAInstruction(value)    ? LLVMGetInstructionOpcode(value)
           : LLVMIsAConstantExpr(value) ? LLVMGetConstOpcode(value)
                                        : 0;
}

LLVMValueRef without_casts(LLVMValueRef value) {
    for (;;) {
        LLVMOpcode opcode = opcode_of(value);
        if (LLVMIsAGlobalAlias(value))
            value = LLVMAliasGetAliasee(value);
        else if (opcode == LLVMBitCast || opcode == LLVMIntToPtr || opcode == LLVMPtrToInt)
            value = LLVMGetOperand(value, 0);
        else
            return value;
    }
}

LLVMTypeRef indexed_type(LLVMValueRef element_pointer) {
#if LLVM_VERSION_MAJOR < 15
    return LLVMGetElementType(LLVMTypeOf(LLVMGetOperand(element_pointer, 0)));
#else
    return LLVMGetGEPSourceElementType(element_pointer);
#endif
}

unsigned width_of(translation *self, LLVMValueRef value) {
    return (unsigned)LLVMSizeOfTypeInBits(self->data, LLVMTypeOf(value));
}

/* Types. */

static unsigned element_count(LLVMTypeRef type) {
    switch (LLVMGetTypeKind(type)) {
    case LLVMStructTypeKind:
        return LLVMCountStructElementTypes(type);
    case LLVMArrayTypeKind:
        return LLVMGetArrayLength(type);
    case LLVMVectorTypeKind:
        return LLVMGetVectorSize(type);
    default:
        return 0;
    }
}

static bool is_struct(LLVMTypeRef type) {
    return LLVMGetTypeKind(type) == LLVMStructTypeKind;
}

static bool is_vector(LLVMValueRef value) {
    return LLVMGetTypeKind(LLVMTypeOf(value)) == LLVMVectorTypeKind;
}

static LLVMTypeRef element_type(LLVMTypeRef type, unsigned index) {
    return is_struct(type) ? LLVMStructGetTypeAtIndex(type, index) : LLVMGetElementType(type);
}

static uint64_t element_offset(translation *self, LLVMTypeRef type, unsigned index) {
    return is_struct(type) ? LLVMOffsetOfElement(self->data, type, index)
                           : index * LLVMABISizeOfType(self->data, LLVMGetElementType(type));
}

static void add_leaf_types(translation *self, LLVMTypeRef type, uint64_t offset, leaf_types *to) {
    LLVMTypeKind kind = LLVMGetTypeKind(type);
    if (kind == LLVMStructTypeKind || kind == LLVMArrayTypeKind || kind == LLVMVectorTypeKind) {
        for (unsigned i = 0; i < element_count(type); i++)
            add_leaf_types(self, element_type(type, i), offset + element_offset(self, type, i), to);
        return;
    }
    if (kind == LLVMVoidTypeKind)
        return;
    if (kind != LLVMIntegerTypeKind && kind != LLVMPointerTypeKind && kind != LLVMFloatTypeKind &&
        kind != LLVMDoubleTypeKind) {
        self->unmodelled = "computes with a long double or a like type";
        return;
    }
    uint64_t bits = LLVMSizeOfTypeInBits(self->data, type);
    for (uint64_t done = 0; done < bits; done += 64) {
        if (to->count == IR_MAX_RESULTS) {
            self->unmodelled = "computes with a long vector";
            return;
        }
        to->items[to->count].offset = offset + done / 8;
        to->items[to->count].bits = (uint8_t)(bits - done < 64 ? bits - done : 64);
        to->items[to->count++].is_pointer = kind == LLVMPointerTypeKind;
    }
}

leaf_types flatten(translation *self, LLVMTypeRef type) {
    leaf_types found = {0};
    add_leaf_types(self, type, 0, &found);
    return found;
}

/* Constants. */

static ir_operand constant_operand(translation *self, ir_constant constant) {
    uint64_t key = hash_more(constant.number, (uint64_t)constant.target << 2 | constant.kind);
    map_entry *known = map_put(&self->constants, key);
    if (!known->number ||
        memcmp(&self->code.constants.items[known->number - 1], &constant, sizeof constant) != 0) {
        ARRAY_PUSH(&self->code.constants, constant);
        known->number = self->code.constants.count;
    }
    return ~(ir_operand)(known->number - 1);
}

ir_operand number_operand(translation *self, uint64_t number) {
    return constant_operand(self, (ir_constant){number, IR_NUMBER, 0});
}

ir_operand undefined_operand(translation *self) {
    return constant_operand(self, (ir_constant){0, IR_UNDEFINED, 0});
}

static LLVMValueRef constant_element(LLVMValueRef constant, unsigned index) {
#if LLVM_VERSION_MAJOR < 15
    return LLVMIsAConstantDataSequential(constant) ? LLVMGetElementAsConstant(constant, index)
                                                   : LLVMGetOperand(constant, index);
#else
    return LLVMGetAggregateElement(constant, index);
#endif
}

/* The C API gives only the low word of an integer. */
static unsigned __int128 wide_integer(LLVMValueRef constant) {
    char *printed = LLVMPrintValueToString(constant);
    const char *digit = strchr(printed, ' ') + 1;
    bool negative = *digit == '-';
    unsigned __int128 number = 0;
    for (digit += negative; *digit >= '0' && *digit <= '9'; digit++)
        number = number * 10 + (unsigned)(*digit - '0');
    LLVMDisposeMessage(printed);
    return negative ? -number : number;
}

static uint64_t float_bits(translation *self, LLVMValueRef constant) {
    LLVMBool inexact;
    union {
        double wide;
        float narrow;
        uint64_t bits;
    } number = {.wide = LLVMConstRealGetDouble(constant, &inexact)};
    if (width_of(self, constant) == 32)
        number.narrow = (float)number.wide;
    return number.bits & low_bits(width_of(self, constant));
}

static int64_t constant_offset(translation *self, LLVMValueRef element_pointer) {
    LLVMTypeRef type = LLVMArrayType(indexed_type(element_pointer), 0);
    int64_t offset = 0;
    for (int i = 1; i < LLVMGetNumOperands(element_pointer); i++) {
        LLVMValueRef step = LLVMGetOperand(element_pointer, i);
        if (!LLVMIsAConstantInt(step)) {
            self->unmodelled = "uses an address as an index";
            return 0;
        }
        int64_t index = LLVMConstIntGetSExtValue(step);
        offset += is_struct(type) ? (int64_t)element_offset(self, type, (unsigned)index)
                                  : index * (int64_t)element_offset(self, type, 1);
        type = element_type(type, (unsigned)index);
    }
    return offset;
}

/* Outside a function, only an address and an offset can be worked out. Inside, the rest becomes
 * instructions, just before the one that needs it. */
static ir_operand constant_expression(translation *self, LLVMValueRef expression) {
    LLVMOpcode opcode = opcode_of(expression);
    unsigned bits = width_of(self, expression);
    ir_operand left = operand_of(self, LLVMGetOperand(expression, 0));
    if (opcode == LLVMGetElementPtr)
        return emit_offset(self, left, constant_offset(self, expression));
    if (opcode == LLVMTrunc || opcode == LLVMPtrToInt)
        return emit_binary(self, IR_AND, 64, left, number_operand(self, low_bits(bits)));
    static const ir_opcode simple[] = {[LLVMAdd] = IR_ADD,        [LLVMSub] = IR_SUBTRACT,
                                       [LLVMMul] = IR_MULTIPLY,   [LLVMAnd] = IR_AND,
                                       [LLVMOr] = IR_OR,          [LLVMXor] = IR_XOR,
                                       [LLVMShl] = IR_SHIFT_LEFT, [LLVMLShr] = IR_SHIFT_RIGHT,
                                       [LLVMURem] = IR_REMAINDER, [LLVMSDiv] = IR_DIVIDE_SIGNED};
    if (opcode >= COUNT_OF(simple) || !simple[opcode] || bits > 64) {
        self->unmodelled = "computes with the address of a global";
        return IR_ZERO;
    }
    ir_operand right = operand_of(self, LLVMGetOperand(expression, 1));
    bool tags = left < 0 && right < 0 && bits == 64 &&
                ir_constant_of(&self->code, right)->kind == IR_NUMBER;
    uint64_t added = tags ? ir_constant_of(&self->code, right)->number : 0;
    if (tags && (opcode == LLVMAdd || (opcode == LLVMOr && added < 8 &&
                                       !(ir_constant_of(&self->code, left)->number & added))))
        return emit_offset(self, left, (int64_t)added);
    return emit_binary(self, simple[opcode], bits, left, right);
}

static void add_leaf(leaves *to, ir_operand leaf) {
    if (to->count < IR_MAX_RESULTS)
        to->items[to->count++] = leaf;
}

static void add_constant_leaves(translation *self, LLVMValueRef constant, leaves *to) {
    LLVMTypeRef type = LLVMTypeOf(constant);
    if (LLVMIsUndef(constant) || LLVMIsNull(constant)) {
        for (uint32_t i = flatten(self, type).count; i > 0; i--)
            add_leaf(to, LLVMIsUndef(constant) ? undefined_operand(self) : IR_ZERO);
    } else if (LLVMIsAFunction(constant)) {
        ir_constant address = {0, IR_FUNCTION, function_index(self, constant)};
        add_leaf(to, constant_operand(self, address));
    } else if (LLVMIsAGlobalVariable(constant)) {
        ir_constant address = {0, IR_GLOBAL, global_index(self, constant)};
        add_leaf(to, constant_operand(self, address));
    } else if (LLVMIsAConstantInt(constant) && width_of(self, constant) <= 64) {
        add_leaf(to, number_operand(self, LLVMConstIntGetZExtValue(constant)));
    } else if (LLVMIsAConstantInt(constant) && width_of(self, constant) <= 128) {
        unsigned __int128 number = wide_integer(constant);
        uint64_t high = (uint64_t)(number >> 64) & low_bits(width_of(self, constant) - 64);
        add_leaf(to, number_operand(self, (uint64_t)number));
        add_leaf(to, number_operand(self, high));
    } else if (LLVMIsAConstantFP(constant) && width_of(self, constant) <= 64) {
        add_leaf(to, number_operand(self, float_bits(self, constant)));
    } else if (LLVMIsAConstantExpr(constant)) {
        add_leaf(to, constant_expression(self, constant));
    } else if (element_count(type)) {
        for (unsigned i = 0; i < element_count(type); i++) {
            leaves part = leaves_of(self, constant_element(constant, i));
            for (uint32_t j = 0; j < part.count; j++)
                add_leaf(to, part.items[j]);
        }
    } else {
        self->unmodelled = "uses a label's address, a long double or a like constant";
    }
}

static void place_constant(translation *self, uint32_t global, uint64_t offset,
                           LLVMValueRef constant) {
    LLVMTypeRef type = LLVMTypeOf(constant);
    if (LLVMIsNull(constant) || LLVMIsUndef(constant))
        return;
    for (unsigned i = 0; i < element_count(type); i++)
        place_constant(self, global, offset + element_offset(self, type, i),
                       constant_element(constant, i));
    if (element_count(type))
        return;
    leaf_types types = flatten(self, type);
    leaves parts = leaves_of(self, constant);
    uint8_t *bytes = self->code.bytes.items + self->code.globals.items[global].first_byte;
    for (uint32_t i = 0; i < types.count && !self->unmodelled; i++) {
        uint64_t at = offset + types.items[i].offset;
        if (parts.items[i] >= 0)
            self->unmodelled = "computes with the address of a global";
        else if (ir_constant_of(&self->code, parts.items[i])->kind == IR_NUMBER)
            memcpy(bytes + at, &ir_constant_of(&self->code, parts.items[i])->number,
                   (types.items[i].bits + 7U) / 8);
        else
            ARRAY_PUSH(&self->code.relocations, (ir_relocation){global, parts.items[i], at});
    }
}

void translate_initializer(translation *self, uint32_t global, LLVMValueRef contents) {
    ir_global *made = &self->code.globals.items[global];
    made->is_defined = true;
    if (LLVMIsNull(contents))
        return;
    made->has_bytes = true;
    made->first_byte = self->code.bytes.count;
    ARRAY_RESIZE(&self->code.bytes, made->first_byte + made->size);
    size_t instructions = self->code.instructions.count;
    self->unmodelled = NULL;
    place_constant(self, global, 0, contents);
    made->is_defined = !self->unmodelled;
    self->code.instructions.count = instructions;
}

/* Values. */

static bool reads_undefined(LLVMValueRef load) {
    LLVMValueRef from = without_casts(LLVMGetOperand(load, 0));
    while (opcode_of(from) == LLVMGetElementPtr)
        from = without_casts(LLVMGetOperand(from, 0));
    size_t length;
    return strcmp(LLVMGetValueName2(from, &length), UNDEFINED_GLOBAL) == 0;
}

bool is_alias(translation *self, LLVMValueRef value) {
    switch (opcode_of(value)) {
    case LLVMZExt:
        return !is_vector(value);
    case LLVMPtrToInt:
        return width_of(self, value) >= 64;
    case LLVMBitCast:
        return flatten(self, LLVMTypeOf(value)).count ==
               flatten(self, LLVMTypeOf(LLVMGetOperand(value, 0))).count;
    case LLVMIntToPtr:
    case LLVMFreeze:
    case LLVMExtractValue:
    case LLVMInsertValue:
        return true;
    case LLVMExtractElement:
    case LLVMInsertElement:
        return LLVMIsAConstantInt(LLVMGetOperand(value, LLVMGetNumOperands(value) - 1));
    case LLVMLoad:
        return reads_undefined(value);
    default:
        return LLVMIsAGlobalAlias(value);
    }
}

/* Where the element that it extracts or inserts starts. */
static uint32_t first_leaf(translation *self, LLVMValueRef value) {
    LLVMValueRef whole = LLVMGetOperand(value, 0);
    if (is_vector(whole))
        return LLVMConstIntGetZExtValue(LLVMGetOperand(value, LLVMGetNumOperands(value) - 1));
    LLVMTypeRef type = LLVMTypeOf(whole);
    uint32_t first = 0;
    for (unsigned depth = 0; depth < LLVMGetNumIndices(value); depth++) {
        unsigned index = LLVMGetIndices(value)[depth];
        for (unsigned i = 0; i < index; i++)
            first += flatten(self, element_type(type, i)).count;
        type = element_type(type, index);
    }
    return first;
}

static leaves alias_leaves(translation *self, LLVMValueRef value) {
    LLVMOpcode opcode = opcode_of(value);
    leaves made = {flatten(self, LLVMTypeOf(value)).count, {0}};
    leaves from = opcode == LLVMLoad ? (leaves){0} : leaves_of(self, LLVMGetOperand(value, 0));
    bool extracts = opcode == LLVMExtractValue || opcode == LLVMExtractElement;
    uint32_t first = extracts ? first_leaf(self, value) : 0;
    for (uint32_t i = 0; i < made.count; i++)
        made.items[i] = first + i < from.count ? from.items[first + i]
                        : opcode == LLVMLoad   ? undefined_operand(self)
                                               : IR_ZERO;
    if (opcode == LLVMInsertValue || opcode == LLVMInsertElement) {
        leaves part = leaves_of(self, LLVMGetOperand(value, 1));
        first = first_leaf(self, value);
        for (uint32_t i = 0; i < part.count && first + i < made.count; i++)
            made.items[first + i] = part.items[i];
    }
    return made;
}

leaves leaves_of(translation *self, LLVMValueRef value) {
    if (is_alias(self, value))
        return alias_leaves(self, value);
    leaves made = {0};
    if (LLVMIsAConstant(value)) {
        add_constant_leaves(self, value, &made);
        return made;
    }
    made.count = flatten(self, LLVMTypeOf(value)).count;
    for (uint32_t i = 0; i < made.count; i++)
        made.items[i] = (ir_operand)(registers_of(self, value) + i);
    return made;
}

ir_operand operand_of(translation *self, LLVMValueRef value) {
    leaves found = leaves_of(self, value);
    return found.count ? found.items[0] : IR_ZERO;
}

uint32_t new_registers(translation *self, uint32_t count) {
    self->register_count += count;
    return self->register_count - count;
}

uint32_t registers_of(translation *self, LLVMValueRef value) {
    map_entry *known = map_put(&self->registers, (uintptr_t)value);
    if (!known->number)
        known->number = new_registers(self, flatten(self, LLVMTypeOf(value)).count) + 1;
    return (uint32_t)known->number - 1;
}

/* Instructions. */

ir_instruction *emit(translation *self, ir_instruction made, const ir_operand *operands,
                     size_t count) {
    made.at = self->at;
    made.base = made.within ? made.base : IR_ZERO;
    made.first_operand = (uint32_t)self->code.operands.count;
    made.operand_count = (uint32_t)count;
    for (size_t i = 0; i < count; i++)
        ARRAY_PUSH(&self->code.operands, operands[i]);
    ARRAY_PUSH(&self->code.instructions, made);
    return &ARRAY_LAST(&self->code.instructions);
}

ir_instruction computing(translation *self, ir_opcode opcode, unsigned bits) {
    return (ir_instruction){opcode, (uint8_t)bits, .result_count = 1,
                            .result = new_registers(self, 1)};
}

ir_operand emit_binary(translation *self, ir_opcode opcode, unsigned bits, ir_operand left,
                       ir_operand right) {
    return (ir_operand)EMIT(self, computing(self, opcode, bits), left, right)->result;
}

ir_operand emit_offset(translation *self, ir_operand address, int64_t offset) {
    if (!offset)
        return address;
    if (address < 0) {
        ir_constant moved = *ir_constant_of(&self->code, address);
        moved.number += (uint64_t)offset;
        return constant_operand(self, moved);
    }
    ir_instruction made = computing(self, IR_INDEX, 64);
    made.number = 1;
    return (ir_operand)EMIT(self, made, address, number_operand(self, (uint64_t)offset))->result;
}

void emit_move(translation *self, uint32_t to, ir_operand from, unsigned bits) {
    ir_instruction made = {IR_MOVE, (uint8_t)bits, .result_count = 1, .result = to};
    EMIT(self, made, from);
}
