#include "frontend/plain_c/llvm/arithmetic.h"

static const ir_opcode BINARY[] = {
    [LLVMAdd] = IR_ADD,
    [LLVMFAdd] = IR_ADD,
    [LLVMSub] = IR_SUBTRACT,
    [LLVMFSub] = IR_SUBTRACT,
    [LLVMMul] = IR_MULTIPLY,
    [LLVMFMul] = IR_MULTIPLY,
    [LLVMUDiv] = IR_DIVIDE,
    [LLVMFDiv] = IR_DIVIDE,
    [LLVMSDiv] = IR_DIVIDE_SIGNED,
    [LLVMURem] = IR_REMAINDER,
    [LLVMFRem] = IR_REMAINDER,
    [LLVMSRem] = IR_REMAINDER_SIGNED,
    [LLVMShl] = IR_SHIFT_LEFT,
    [LLVMLShr] = IR_SHIFT_RIGHT,
    [LLVMAShr] = IR_SHIFT_RIGHT_SIGNED,
    [LLVMAnd] = IR_AND,
    [LLVMOr] = IR_OR,
    [LLVMXor] = IR_XOR,
    [LLVMICmp] = IR_COMPARE,
    [LLVMFCmp] = IR_COMPARE,
};

static ir_instruction giving(translation *self, LLVMValueRef value, ir_opcode opcode,
                             unsigned bits) {
    return (ir_instruction){opcode, (uint8_t)bits,
                            .result_count = (uint8_t)flatten(self, LLVMTypeOf(value)).count,
                            .result = registers_of(self, value)};
}

static uint8_t outcomes_of(LLVMValueRef comparison) {
    static const uint8_t of_integers[] = {
        [LLVMIntEQ] = IR_EQUAL,
        [LLVMIntNE] = IR_LESS | IR_GREATER,
        [LLVMIntUGT] = IR_GREATER,
        [LLVMIntUGE] = IR_GREATER | IR_EQUAL,
        [LLVMIntULT] = IR_LESS,
        [LLVMIntULE] = IR_LESS | IR_EQUAL,
        [LLVMIntSGT] = IR_AS_SIGNED | IR_GREATER,
        [LLVMIntSGE] = IR_AS_SIGNED | IR_GREATER | IR_EQUAL,
        [LLVMIntSLT] = IR_AS_SIGNED | IR_LESS,
        [LLVMIntSLE] = IR_AS_SIGNED | IR_LESS | IR_EQUAL,
    };
    if (opcode_of(comparison) == LLVMICmp)
        return of_integers[LLVMGetICmpPredicate(comparison)];
    if (opcode_of(comparison) != LLVMFCmp)
        return 0;
    unsigned bits = LLVMGetFCmpPredicate(comparison);
    return (bits & LLVMRealOEQ ? IR_EQUAL : 0) | (bits & LLVMRealOGT ? IR_GREATER : 0) |
           (bits & LLVMRealOLT ? IR_LESS : 0) | (bits & LLVMRealUNO ? IR_UNORDERED : 0);
}

static bool tests_equality(uint8_t outcomes) {
    return outcomes == IR_EQUAL || outcomes == (IR_LESS | IR_GREATER);
}

/* The halves are kept apart where they can be, since either may be a pointer. */
static void translate_wide(translation *self, LLVMValueRef value, ir_instruction made) {
    leaves left = leaves_of(self, LLVMGetOperand(value, 0));
    leaves right = leaves_of(self, LLVMGetOperand(value, 1));
    ir_opcode opcode = made.opcode;
    unsigned high = made.bits - 64U;
    bool by_half = right.items[0] == number_operand(self, 64) && right.items[1] == IR_ZERO;
    if (opcode == IR_AND || opcode == IR_OR || opcode == IR_XOR) {
        for (uint32_t i = 0; i < 2; i++)
            emit_move(self, made.result + i,
                      emit_binary(self, opcode, 64, left.items[i], right.items[i]), 64);
    } else if (by_half && (opcode == IR_SHIFT_LEFT || opcode == IR_SHIFT_RIGHT)) {
        emit_move(self, made.result, opcode == IR_SHIFT_LEFT ? IR_ZERO : left.items[1], 64);
        emit_move(self, made.result + 1, opcode == IR_SHIFT_LEFT ? left.items[0] : IR_ZERO, high);
    } else if (opcode == IR_COMPARE && tests_equality(made.variant)) {
        ir_operand halves[2];
        for (uint32_t i = 0; i < 2; i++) {
            ir_instruction half = computing(self, IR_COMPARE, 64);
            half.variant = made.variant;
            halves[i] = (ir_operand)EMIT(self, half, left.items[i], right.items[i])->result;
        }
        made.opcode = made.variant == IR_EQUAL ? IR_AND : IR_OR;
        made.bits = 1;
        EMIT(self, made, halves[0], halves[1]);
    } else {
        made.number = opcode;
        made.opcode = IR_WIDE;
        EMIT(self, made, left.items[0], left.items[1], right.items[0], right.items[1]);
    }
}

/* `CAS(p, old, new) == old` is the CAS's success, which needs no look at what it found. */
static bool compares_with_expected(translation *self, LLVMValueRef value, ir_instruction made) {
    for (int side = 0; side < 2 && made.opcode == IR_COMPARE && tests_equality(made.variant);
         side++) {
        LLVMValueRef found = without_casts(LLVMGetOperand(value, side));
        LLVMValueRef cas = opcode_of(found) == LLVMExtractValue ? LLVMGetOperand(found, 0) : NULL;
        if (!cas || opcode_of(cas) != LLVMAtomicCmpXchg || LLVMGetIndices(found)[0] != 0 ||
            LLVMGetWeak(cas) || made.bits != width_of(self, found) ||
            without_casts(LLVMGetOperand(cas, 1)) != without_casts(LLVMGetOperand(value, !side)))
            continue;
        leaves results = leaves_of(self, cas);
        ir_operand negates = number_operand(self, made.variant != IR_EQUAL);
        emit_move(self, made.result,
                  emit_binary(self, IR_XOR, 1, results.items[results.count - 1], negates), 1);
        return true;
    }
    return false;
}

/* `p >> 1 << 1` strips a mark, though half an address means nothing. */
static bool shifts_back(translation *self, LLVMValueRef value, ir_instruction made) {
    LLVMValueRef inner = LLVMGetOperand(value, 0);
    LLVMValueRef amount = LLVMGetOperand(value, 1);
    if (made.opcode != IR_SHIFT_LEFT || made.bits != 64 || !LLVMIsAConstantInt(amount) ||
        (opcode_of(inner) != LLVMLShr && opcode_of(inner) != LLVMAShr) ||
        LLVMGetOperand(inner, 1) != amount)
        return false;
    made.opcode = IR_AND;
    EMIT(self, made, operand_of(self, LLVMGetOperand(inner, 0)),
         number_operand(self, ~low_bits((unsigned)LLVMConstIntGetZExtValue(amount))));
    return true;
}

static void translate_binary(translation *self, LLVMValueRef value) {
    LLVMValueRef left = LLVMGetOperand(value, 0);
    LLVMTypeKind kind = LLVMGetTypeKind(LLVMTypeOf(left));
    ir_instruction made = giving(self, value, BINARY[opcode_of(value)], width_of(self, left));
    made.variant = outcomes_of(value);
    if (kind == LLVMFloatTypeKind || kind == LLVMDoubleTypeKind) {
        made.number = made.opcode;
        made.opcode = IR_FLOAT;
    }
    if (compares_with_expected(self, value, made) || shifts_back(self, value, made))
        return;
    if (made.bits > 64)
        translate_wide(self, value, made);
    else
        EMIT(self, made, operand_of(self, left), operand_of(self, LLVMGetOperand(value, 1)));
}

static ir_operand sign_extended(translation *self, LLVMValueRef value, unsigned bits) {
    if (width_of(self, value) >= bits)
        return operand_of(self, value);
    if (LLVMIsAConstantInt(value))
        return number_operand(self, (uint64_t)LLVMConstIntGetSExtValue(value) & low_bits(bits));
    ir_instruction made = computing(self, IR_SIGN_EXTEND, bits);
    made.variant = (uint8_t)width_of(self, value);
    return (ir_operand)EMIT(self, made, operand_of(self, value))->result;
}

static void translate_sign_extension(translation *self, LLVMValueRef value) {
    unsigned bits = width_of(self, value);
    LLVMValueRef from = LLVMGetOperand(value, 0);
    if (width_of(self, from) > 64)
        self->unmodelled = "widens an integer of more than 64 bits";
    ir_operand low = sign_extended(self, from, bits < 64 ? bits : 64);
    emit_move(self, registers_of(self, value), low, 64);
    if (bits > 64)
        emit_move(self, registers_of(self, value) + 1,
                  emit_binary(self, IR_SHIFT_RIGHT_SIGNED, 64, low, number_operand(self, 63)),
                  bits - 64);
}

static void translate_conversion(translation *self, LLVMValueRef value, ir_conversion kind) {
    LLVMValueRef from = LLVMGetOperand(value, 0);
    ir_instruction made = giving(self, value, IR_CONVERT, width_of(self, value));
    made.variant = (uint8_t)width_of(self, from);
    made.number = kind;
    if (made.bits > 64 || made.variant > 64)
        self->unmodelled = "converts a number of more than 64 bits";
    EMIT(self, made, operand_of(self, from));
}

/* A truncation, or a choice between two values. */
static void translate_by_leaf(translation *self, LLVMValueRef value) {
    leaf_types types = flatten(self, LLVMTypeOf(value));
    leaves first = leaves_of(self, LLVMGetOperand(value, 0));
    for (uint32_t i = 0; i < types.count; i++) {
        ir_instruction made = {IR_SELECT, types.items[i].bits, .result_count = 1,
                               .result = registers_of(self, value) + i};
        if (opcode_of(value) == LLVMSelect)
            EMIT(self, made, first.items[0], leaves_of(self, LLVMGetOperand(value, 1)).items[i],
                 leaves_of(self, LLVMGetOperand(value, 2)).items[i]);
        else
            emit_move(self, made.result, first.items[i], made.bits);
    }
}

/* Addresses. */

/* An array that ends a struct may be longer than it says, and its block bounds it anyway. */
static bool ends_struct(LLVMValueRef array) {
    if (opcode_of(array) != LLVMGetElementPtr || LLVMGetNumOperands(array) != 3 ||
        LLVMGetTypeKind(indexed_type(array)) != LLVMStructTypeKind)
        return false;
    return LLVMConstIntGetZExtValue(LLVMGetOperand(array, 2)) + 1 ==
           LLVMCountStructElementTypes(indexed_type(array));
}

/* Otherwise it may point just past its array. */
static bool is_followed_at_once(LLVMValueRef address) {
    for (LLVMUseRef use = LLVMGetFirstUse(address); use; use = LLVMGetNextUse(use)) {
        LLVMValueRef user = LLVMGetUser(use);
        LLVMOpcode opcode = opcode_of(user);
        if (LLVMGetInstructionParent(user) != LLVMGetInstructionParent(address) ||
            LLVMGetOperand(user, opcode == LLVMStore) != address)
            continue;
        if (opcode == LLVMLoad || opcode == LLVMStore || opcode == LLVMAtomicRMW ||
            opcode == LLVMAtomicCmpXchg ||
            ((opcode == LLVMBitCast || opcode == LLVMGetElementPtr) && is_followed_at_once(user) &&
             LLVMGetNumOperands(user) != 2))
            return true;
    }
    return false;
}

static void check_bound(translation *self, LLVMValueRef value, LLVMTypeRef array,
                        ir_operand index) {
    uint64_t length = LLVMGetTypeKind(array) == LLVMArrayTypeKind ? LLVMGetArrayLength(array) : 0;
    if (length <= 1 || ends_struct(LLVMGetOperand(value, 0)) ||
        (index < 0 && ir_constant_of(&self->code, index)->number < length))
        return;
    ir_instruction check = {IR_BOUND, 64, !is_followed_at_once(value), .number = (int64_t)length};
    EMIT(self, check, index);
}

static void translate_address(translation *self, LLVMValueRef value) {
    ir_operand address = operand_of(self, LLVMGetOperand(value, 0));
    LLVMTypeRef type = LLVMArrayType(indexed_type(value), 0);
    int64_t offset = 0;
    for (int i = 1; i < LLVMGetNumOperands(value); i++) {
        LLVMValueRef step = LLVMGetOperand(value, i);
        if (LLVMGetTypeKind(type) == LLVMStructTypeKind) {
            unsigned member = (unsigned)LLVMConstIntGetZExtValue(step);
            offset += (int64_t)LLVMOffsetOfElement(self->data, type, member);
            type = LLVMStructGetTypeAtIndex(type, member);
            continue;
        }
        ir_operand index = sign_extended(self, step, 64);
        check_bound(self, value, type, index);
        type = LLVMGetElementType(type);
        uint64_t stride = LLVMABISizeOfType(self->data, type);
        if (LLVMIsAConstantInt(step)) {
            offset += (int64_t)((uint64_t)LLVMConstIntGetSExtValue(step) * stride);
            continue;
        }
        ir_instruction made = computing(self, IR_INDEX, 64);
        made.number = (int64_t)stride;
        address = (ir_operand)EMIT(self, made, address, index)->result;
    }
    ir_instruction made = giving(self, value, IR_INDEX, 64);
    made.number = 1;
    EMIT(self, made, address, number_operand(self, (uint64_t)offset));
}

void translate_arithmetic(translation *self, LLVMValueRef instruction) {
    LLVMOpcode opcode = opcode_of(instruction);
    LLVMValueRef first = LLVMGetOperand(instruction, 0);
    if (LLVMGetTypeKind(LLVMTypeOf(first)) == LLVMVectorTypeKind || opcode == LLVMBitCast ||
        width_of(self, first) > 128) {
        self->unmodelled = "computes with a vector";
    } else if (opcode < COUNT_OF(BINARY) && BINARY[opcode]) {
        translate_binary(self, instruction);
    } else if (opcode == LLVMGetElementPtr) {
        translate_address(self, instruction);
    } else if (opcode == LLVMTrunc || opcode == LLVMPtrToInt || opcode == LLVMSelect) {
        translate_by_leaf(self, instruction);
    } else if (opcode == LLVMSExt) {
        translate_sign_extension(self, instruction);
    } else if (opcode == LLVMFNeg) {
        unsigned bits = width_of(self, first);
        EMIT(self, giving(self, instruction, IR_XOR, bits), operand_of(self, first),
             number_operand(self, ~low_bits(bits - 1) & low_bits(bits)));
    } else if (opcode == LLVMFPTrunc || opcode == LLVMFPExt) {
        translate_conversion(self, instruction, IR_FLOAT_TO_FLOAT);
    } else if (opcode == LLVMFPToSI || opcode == LLVMFPToUI) {
        translate_conversion(self, instruction,
                             opcode == LLVMFPToSI ? IR_FLOAT_TO_SIGNED : IR_FLOAT_TO_UNSIGNED);
    } else if (opcode == LLVMSIToFP || opcode == LLVMUIToFP) {
        translate_conversion(self, instruction,
                             opcode == LLVMSIToFP ? IR_SIGNED_TO_FLOAT : IR_UNSIGNED_TO_FLOAT);
    } else {
        self->unmodelled = "uses a rare feature of C, such as a computed goto";
    }
}
