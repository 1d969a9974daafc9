#include "frontend/plain_c/llvm/instructions.h"

#include <assert.h>
#include <string.h>

#include "frontend/plain_c/llvm/arithmetic.h"
#include "frontend/plain_c/llvm/assembly.h"
#include "frontend/plain_c/llvm/debug_info.h"
#include "frontend/plain_c/llvm/notes.h"

typedef ARRAY(ir_operand) operand_list;

/* Memory. */

static uint8_t order_of(LLVMAtomicOrdering ordering, bool is_volatile) {
    static const uint8_t orders[] = {
        [LLVMAtomicOrderingUnordered] = CSET_RELAXED,
        [LLVMAtomicOrderingMonotonic] = CSET_RELAXED,
        [LLVMAtomicOrderingAcquire] = CSET_ACQUIRE,
        [LLVMAtomicOrderingRelease] = CSET_RELEASE,
        [LLVMAtomicOrderingAcquireRelease] = CSET_ACQ_REL,
        [LLVMAtomicOrderingSequentiallyConsistent] = CSET_SEQ_CST,
    };
    return orders[ordering] ? orders[ordering] : is_volatile ? CSET_VOLATILE : CSET_NOT_ATOMIC;
}

/* clang makes every atomic access one of integers, so a pointer shows only by the casts. */
static bool is_pointer_value(LLVMValueRef value) {
    if (LLVMGetTypeKind(LLVMTypeOf(without_casts(value))) == LLVMPointerTypeKind)
        return true;
    LLVMUseRef use = LLVMIsAInstruction(value) ? LLVMGetFirstUse(value) : NULL;
    return use && opcode_of(LLVMGetUser(use)) == LLVMIntToPtr;
}

static void add_leaves(translation *self, operand_list *to, LLVMValueRef value) {
    leaves found = leaves_of(self, value);
    for (uint32_t i = 0; i < found.count; i++)
        ARRAY_PUSH(to, found.items[i]);
}

/* All its operands are values, but for the address. */
static void emit_atomic(translation *self, LLVMValueRef access, ir_instruction made) {
    LLVMValueRef address = LLVMGetOperand(access, made.opcode == IR_STORE);
    LLVMValueRef value =
        made.opcode == IR_LOAD ? access : LLVMGetOperand(access, made.opcode != IR_STORE);
    made.bits = (uint8_t)width_of(self, value);
    made.variant = true;
    made.is_pointer = is_pointer_value(value);
    made.result_count = (uint8_t)flatten(self, LLVMTypeOf(access)).count;
    made.result = registers_of(self, access);
    find_enclosing_struct(self, address, &made);
    operand_list operands = {0};
    add_leaves(self, &operands, address);
    if (made.opcode != IR_LOAD)
        add_leaves(self, &operands, value);
    if (made.opcode == IR_CAS)
        add_leaves(self, &operands, LLVMGetOperand(access, 2));
    emit(self, made, operands.items, operands.count);
    ARRAY_FREE(&operands);
}

static void translate_access(translation *self, LLVMValueRef access, bool stores) {
    LLVMValueRef address = LLVMGetOperand(access, stores);
    LLVMValueRef value = stores ? LLVMGetOperand(access, 0) : access;
    ir_instruction made = {stores ? IR_STORE : IR_LOAD, .result_count = !stores,
                           .order = order_of(LLVMGetOrdering(access), LLVMGetVolatile(access))};
    if (made.order >= CSET_RELAXED) {
        emit_atomic(self, access, made);
        return;
    }
    find_enclosing_struct(self, address, &made);
    leaf_types types = flatten(self, LLVMTypeOf(value));
    leaves parts = leaves_of(self, value);
    for (uint32_t i = 0; i < types.count && !self->unmodelled; i++) {
        made.bits = types.items[i].bits;
        made.is_pointer = types.items[i].is_pointer;
        made.variant = LLVMGetAlignment(access) * 8 >= made.bits && !(made.bits & (made.bits - 1));
        made.result = stores ? 0 : (uint32_t)parts.items[i];
        ir_operand at =
            emit_offset(self, operand_of(self, address), (int64_t)types.items[i].offset);
        emit(self, made, (const ir_operand[]){at, parts.items[i]}, 1 + stores);
    }
}

static void translate_update(translation *self, LLVMValueRef access) {
    static const ir_update updates[] = {
        [LLVMAtomicRMWBinOpXchg] = IR_UPDATE_SWAP,
        [LLVMAtomicRMWBinOpAdd] = IR_UPDATE_ADD,
        [LLVMAtomicRMWBinOpSub] = IR_UPDATE_SUBTRACT,
        [LLVMAtomicRMWBinOpAnd] = IR_UPDATE_AND,
        [LLVMAtomicRMWBinOpNand] = IR_UPDATE_NAND,
        [LLVMAtomicRMWBinOpOr] = IR_UPDATE_OR,
        [LLVMAtomicRMWBinOpXor] = IR_UPDATE_XOR,
        [LLVMAtomicRMWBinOpMax] = IR_UPDATE_MAX,
        [LLVMAtomicRMWBinOpMin] = IR_UPDATE_MIN,
        [LLVMAtomicRMWBinOpUMax] = IR_UPDATE_UNSIGNED_MAX,
        [LLVMAtomicRMWBinOpUMin] = IR_UPDATE_UNSIGNED_MIN,
    };
    LLVMAtomicRMWBinOp kind = LLVMGetAtomicRMWBinOp(access);
    if (kind >= COUNT_OF(updates) ||
        (kind != LLVMAtomicRMWBinOpXchg && width_of(self, access) > 64))
        self->unmodelled = "does atomic arithmetic on a float or on 16 bytes";
    else
        emit_atomic(self, access,
                    (ir_instruction){IR_UPDATE, .order = order_of(LLVMGetOrdering(access), false),
                                     .number = updates[kind]});
}

/* Before LLVM 18, the C API cannot tell a fence's order. */
static void translate_fence(translation *self, LLVMValueRef fence) {
    char *printed = LLVMPrintValueToString(fence);
    uint8_t order = strstr(printed, " acquire")   ? CSET_ACQUIRE
                    : strstr(printed, " release") ? CSET_RELEASE
                    : strstr(printed, " acq_rel") ? CSET_ACQ_REL
                                                  : CSET_SEQ_CST;
    if (!strstr(printed, "singlethread"))
        emit(self, (ir_instruction){IR_FENCE, .order = order}, NULL, 0);
    LLVMDisposeMessage(printed);
}

static void emit_allocation(translation *self, uint32_t result, LLVMValueRef variable,
                            LLVMTypeRef type, ir_operand count) {
    ir_instruction made = {IR_ALLOCATE,
                           64,
                           .result_count = 1,
                           .result = result,
                           .target = name_index(self, source_name(variable)),
                           .number = (int64_t)LLVMABISizeOfType(self->data, type)};
    EMIT(self, made, count);
}

/* Calls. */

/* "llvm.ctpop.i32" is "ctpop", and "llvm.memcpy.p0.p0.i64" is "memcpy". */
static symbol library_name(LLVMValueRef function) {
    size_t length;
    const char *name = LLVMGetValueName2(function, &length);
    if (!starts_with(name, "llvm."))
        return intern(name);
    name += strlen("llvm.");
    const char *end = name;
    while ((end = strchr(end + 1, '.')) &&
           !(strchr("ipfv", end[1]) && end[2] >= '0' && end[2] <= '9')) {
    }
    return end ? intern_bytes(name, (size_t)(end - name)) : intern(name);
}

static bool is_among(const char *word, const char *list) {
    return strstr(list, intern_format(" %s ", word));
}

/* Those that only advise the compiler. */
static bool translate_hint(translation *self, LLVMValueRef call, symbol name) {
    if (is_among(name, " expect expect.with.probability threadlocal.address "))
        emit_move(self, registers_of(self, call), operand_of(self, LLVMGetOperand(call, 0)), 64);
    else if (is_among(name, " is.constant "))
        emit_move(self, registers_of(self, call), IR_ZERO, 1);
    else if (is_among(name, " objectsize "))
        emit_move(self, registers_of(self, call),
                  number_operand(self, LLVMIsNull(LLVMGetOperand(call, 1)) ? UINT64_MAX : 0),
                  width_of(self, call));
    else
        return starts_with(name, "dbg.") || starts_with(name, "lifetime.") ||
               is_among(name, " assume prefetch va_end experimental.noalias.scope.decl ");
    return true;
}

static bool translate_x86_fence(translation *self, symbol name) {
    bool is_partial = is_among(name, " x86.sse.sfence x86.sse2.lfence ");
    if (!is_partial && !is_among(name, " x86.sse2.mfence "))
        return false;
    emit(self, (ir_instruction){IR_FENCE, .order = CSET_SEQ_CST, .variant = is_partial}, NULL, 0);
    return true;
}

static ir_operand only_lock(translation *self, const char *acquire) {
    symbol name = intern_format("%s.lock", acquire);
    LLVMValueRef global = LLVMGetNamedGlobal(self->module, name);
    if (!global) {
        global = LLVMAddGlobal(self->module, LLVMInt32TypeInContext(self->context), name);
        LLVMSetInitializer(global, LLVMConstNull(LLVMInt32TypeInContext(self->context)));
    }
    return operand_of(self, global);
}

static bool translate_ideal_lock(translation *self, LLVMValueRef call, LLVMValueRef callee,
                                 ir_instruction made) {
    size_t which = 0;
    while (which < self->locks.count && strcmp(self->locks.items[which], source_name(callee)) != 0)
        which++;
    if (which == self->locks.count)
        return false;
    made.target = library_index(self, which % 2 ? "__cset_release" : "__cset_acquire");
    find_struct_of_call(self, call, &made);
    EMIT(self, made,
         LLVMGetNumArgOperands(call) ? operand_of(self, LLVMGetOperand(call, 0))
                                     : only_lock(self, self->locks.items[which & ~1U]));
    return true;
}

static void translate_call(translation *self, LLVMValueRef call) {
    LLVMValueRef callee = without_casts(LLVMGetCalledValue(call));
    if (LLVMIsAInlineAsm(callee)) {
        translate_assembly(self, call);
        return;
    }
    bool is_direct = LLVMIsAFunction(callee);
    if (is_direct && LLVMGetIntrinsicID(callee) &&
        (translate_hint(self, call, library_name(callee)) ||
         translate_x86_fence(self, library_name(callee))))
        return;
    leaf_types results = flatten(self, LLVMTypeOf(call));
    ir_instruction made = {is_direct ? IR_CALL : IR_CALL_POINTER, results.items[0].bits,
                           .result_count = (uint8_t)results.count,
                           .result = registers_of(self, call)};
    if (is_direct && translate_ideal_lock(self, call, callee, made))
        return;
    operand_list operands = {0};
    if (is_direct)
        made.target = function_index(self, callee);
    else
        add_leaves(self, &operands, callee);
    if (is_direct && LLVMIsDeclaration(callee))
        find_struct_of_call(self, call, &made);
    for (unsigned i = 0; i < LLVMGetNumArgOperands(call); i++)
        add_leaves(self, &operands, LLVMGetOperand(call, i));
    emit(self, made, operands.items, operands.count);
    ARRAY_FREE(&operands);
}

/* Control. Until the function is done, a jump's target is its block's index in `blocks`. */

typedef struct {
    translation *to;
    map blocks;
    ARRAY(uint32_t) starts;
    map incoming; /* for each phi, the registers that its predecessors fill */
    note_calls notes;
} function_in_hand;

static uint32_t new_label(function_in_hand *self) {
    ARRAY_PUSH(&self->starts, 0);
    return (uint32_t)self->starts.count - 1;
}

static uint32_t label_of(function_in_hand *self, LLVMBasicBlockRef block) {
    if (!map_find(&self->blocks, (uintptr_t)block))
        map_put(&self->blocks, (uintptr_t)block)->number = new_label(self);
    return (uint32_t)map_find(&self->blocks, (uintptr_t)block)->number;
}

static void place_label(function_in_hand *self, uint32_t label) {
    assert(self->starts.items);
    self->starts.items[label] = (uint32_t)self->to->code.instructions.count;
}

static uint32_t incoming_of(function_in_hand *self, LLVMValueRef phi) {
    if (!map_find(&self->incoming, (uintptr_t)phi))
        map_put(&self->incoming, (uintptr_t)phi)->number =
            new_registers(self->to, flatten(self->to, LLVMTypeOf(phi)).count);
    return (uint32_t)map_find(&self->incoming, (uintptr_t)phi)->number;
}

static void fill_phis(function_in_hand *self, LLVMBasicBlockRef from, LLVMBasicBlockRef to) {
    for (LLVMValueRef phi = LLVMGetFirstInstruction(to); LLVMIsAPHINode(phi);
         phi = LLVMGetNextInstruction(phi)) {
        unsigned edge = 0;
        while (LLVMGetIncomingBlock(phi, edge) != from)
            edge++;
        leaves parts = leaves_of(self->to, LLVMGetIncomingValue(phi, edge));
        for (uint32_t i = 0; i < parts.count; i++)
            emit_move(self->to, incoming_of(self, phi) + i, parts.items[i], 64);
    }
}

static void emit_branch(function_in_hand *self, ir_operand condition, uint32_t yes, uint32_t no) {
    EMIT(self->to, ((ir_instruction){IR_BRANCH, .target = yes, .number = no}), condition);
}

static void translate_jump(function_in_hand *self, LLVMValueRef jump) {
    translation *to = self->to;
    unsigned count = LLVMGetNumSuccessors(jump);
    for (unsigned i = 0; i < count; i++)
        fill_phis(self, LLVMGetInstructionParent(jump), LLVMGetSuccessor(jump, i));
    uint32_t first = label_of(self, LLVMGetSuccessor(jump, 0));
    if (opcode_of(jump) == LLVMBr && count == 2) {
        emit_branch(self, operand_of(to, LLVMGetCondition(jump)), first,
                    label_of(self, LLVMGetSuccessor(jump, 1)));
        return;
    }
    for (unsigned i = 1; i < count; i++) {
        LLVMValueRef chosen = LLVMGetOperand(jump, 0);
        if (width_of(to, chosen) > 64)
            to->unmodelled = "switches on more than 64 bits";
        ir_instruction test = computing(to, IR_COMPARE, width_of(to, chosen));
        test.variant = IR_EQUAL;
        EMIT(to, test, operand_of(to, chosen), operand_of(to, LLVMGetOperand(jump, 2 * i)));
        uint32_t next = new_label(self);
        emit_branch(self, (ir_operand)test.result, label_of(self, LLVMGetSuccessor(jump, i)), next);
        place_label(self, next);
    }
    emit(to, (ir_instruction){IR_JUMP, .target = first}, NULL, 0);
}

static void translate_instruction(function_in_hand *self, LLVMValueRef value) {
    translation *to = self->to;
    leaves parts = {0};
    switch (opcode_of(value)) {
    case LLVMPHI:
        parts = leaves_of(to, value);
        for (uint32_t i = 0; i < parts.count; i++)
            emit_move(to, (uint32_t)parts.items[i], (ir_operand)(incoming_of(self, value) + i), 64);
        break;
    case LLVMAlloca:
        emit_allocation(to, registers_of(to, value), value, LLVMGetAllocatedType(value),
                        operand_of(to, LLVMGetOperand(value, 0)));
        break;
    case LLVMLoad:
    case LLVMStore:
        translate_access(to, value, opcode_of(value) == LLVMStore);
        break;
    case LLVMAtomicRMW:
        translate_update(to, value);
        break;
    case LLVMAtomicCmpXchg:
        emit_atomic(
            to, value,
            (ir_instruction){IR_CAS, .order = order_of(LLVMGetCmpXchgSuccessOrdering(value), false),
                             .failure_order = order_of(LLVMGetCmpXchgFailureOrdering(value), false),
                             .may_fail = LLVMGetWeak(value)});
        break;
    case LLVMFence:
        translate_fence(to, value);
        break;
    case LLVMCall:
        translate_call(to, value);
        break;
    case LLVMBr:
    case LLVMSwitch:
        translate_jump(self, value);
        break;
    case LLVMRet:
        parts = LLVMGetNumOperands(value) ? leaves_of(to, LLVMGetOperand(value, 0)) : parts;
        emit(to, (ir_instruction){.opcode = IR_RETURN}, parts.items, parts.count);
        break;
    case LLVMUnreachable:
        emit(to, (ir_instruction){.opcode = IR_UNREACHABLE}, NULL, 0);
        break;
    default:
        translate_arithmetic(to, value);
    }
}

static void translate_block(function_in_hand *self, LLVMBasicBlockRef block, ir_name home) {
    translation *to = self->to;
    place_label(self, label_of(self, block));
    for (LLVMValueRef value = LLVMGetFirstInstruction(block); value;
         value = LLVMGetNextInstruction(value)) {
        if (take_note_call(to, &self->notes, value))
            continue;
        ir_name at = home ? place_of(to, value) : 0;
        to->at = at ? at : to->at;
        to->unmodelled = NULL;
        size_t first = to->code.instructions.count;
        if (!is_alias(to, value))
            translate_instruction(self, value);
        extend_scopes(to, &self->notes, value);
        if (!to->unmodelled)
            continue;
        to->code.instructions.count = first;
        emit(to, (ir_instruction){IR_UNMODELLED, .target = name_index(to, to->unmodelled)}, 0, 0);
        emit(to, (ir_instruction){.opcode = IR_UNREACHABLE}, NULL, 0);
        return;
    }
}

/* A struct that is passed by value comes as the address of the caller's. */
static void copy_parameter(translation *self, LLVMValueRef function, unsigned index) {
    unsigned kind = LLVMGetEnumAttributeKindForName("byval", strlen("byval"));
    LLVMAttributeRef by_value = LLVMGetEnumAttributeAtIndex(function, index + 1, kind);
    if (!by_value)
        return;
    LLVMValueRef parameter = LLVMGetParam(function, index);
    LLVMTypeRef type = LLVMGetTypeAttributeValue(by_value);
    ir_operand original = operand_of(self, parameter);
    map_remove(&self->registers, (uintptr_t)parameter);
    emit_allocation(self, registers_of(self, parameter), parameter, type, number_operand(self, 1));
    EMIT(self, ((ir_instruction){IR_CALL, .target = library_index(self, "memcpy")}),
         operand_of(self, parameter), original,
         number_operand(self, LLVMABISizeOfType(self->data, type)));
}

ir_function translate_function(translation *self, LLVMValueRef function) {
    if (LLVMIsDeclaration(function))
        return (ir_function){.name = name_index(self, library_name(function))};
    ir_function made = {name_index(self, source_name(function)), place_of(self, function),
                        (uint32_t)self->code.instructions.count,
                        .is_variadic = LLVMIsFunctionVarArg(LLVMGlobalGetValueType(function))};
    map_clear(&self->registers);
    self->register_count = 0;
    self->at = made.at;
    for (unsigned i = 0; i < LLVMCountParams(function); i++)
        registers_of(self, LLVMGetParam(function, i));
    made.parameter_count = self->register_count;
    for (unsigned i = 0; i < LLVMCountParams(function); i++)
        copy_parameter(self, function, i);
    function_in_hand work = {.to = self};
    for (LLVMBasicBlockRef block = LLVMGetFirstBasicBlock(function); block;
         block = LLVMGetNextBasicBlock(block))
        translate_block(&work, block, made.at);
    made.count = (uint32_t)self->code.instructions.count - made.first;
    made.register_count = self->register_count;
    write_notes(self, &work.notes, &made);
    for (uint32_t i = made.first; i < made.first + made.count; i++) {
        ir_instruction *jump = &self->code.instructions.items[i];
        if (work.starts.items && (jump->opcode == IR_JUMP || jump->opcode == IR_BRANCH)) {
            jump->target = work.starts.items[jump->target];
            jump->number = work.starts.items[jump->number];
        }
    }
    map_free(&work.blocks);
    map_free(&work.incoming);
    ARRAY_FREE(&work.starts);
    return made;
}
