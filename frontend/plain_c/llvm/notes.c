#include "frontend/plain_c/llvm/notes.h"

#include <llvm-c/DebugInfo.h>
#include <stdio.h>
#include <string.h>

#include "frontend/plain_c/llvm/debug_info.h"

static const char LINE_MARK[] = "llvm.donothing";
/* The operands of llvm.dbg.declare and llvm.dbg.value. */
enum { LOCATION, VARIABLE, EXPRESSION };
enum { SCOPE_PARENT = 1 };

/* Marking. */

static void mark_declaration(translation *self, LLVMBuilderRef builder, LLVMValueRef declare) {
    LLVMValueRef mark = LLVMInstructionClone(declare);
    LLVMValueRef nowhere = LLVMConstNull(LLVMPointerType(LLVMInt8TypeInContext(self->context), 0));
    LLVMSetOperand(mark, LOCATION,
                   LLVMMetadataAsValue(self->context, LLVMValueAsMetadata(nowhere)));
    LLVMPositionBuilderBefore(builder, declare);
    LLVMInsertIntoBuilder(builder, mark);
}

static void mark_line(translation *self, LLVMBuilderRef builder, LLVMValueRef first) {
    LLVMValueRef nothing = LLVMGetIntrinsicDeclaration(
        self->module, LLVMLookupIntrinsicID(LINE_MARK, strlen(LINE_MARK)), NULL, 0);
    LLVMPositionBuilderBefore(builder, first);
    LLVMValueRef mark =
        LLVMBuildCall2(builder, LLVMGlobalGetValueType(nothing), nothing, NULL, 0, "");
    LLVMInstructionSetDebugLoc(mark, LLVMInstructionGetDebugLoc(first));
}

void mark_lines_and_declarations(translation *self, LLVMValueRef function) {
    if (!place_of(self, function))
        return;
    LLVMBuilderRef builder = LLVMCreateBuilderInContext(self->context);
    unsigned marked = 0;
    EACH_INSTRUCTION(each, function) {
        unsigned line = LLVMGetDebugLocLine(each);
        if (each == LLVMGetFirstInstruction(block))
            marked = 0;
        if (calls(each, "llvm.dbg.declare")) {
            if (!parameter_position(each))
                mark_declaration(self, builder, each);
        } else if (line && line != marked && !LLVMIsAPHINode(each) && !LLVMIsAAllocaInst(each)) {
            mark_line(self, builder, each);
            marked = line;
        }
    }
    LLVMDisposeBuilder(builder);
}

/* Collecting. */

bool take_note_call(translation *self, note_calls *taken, LLVMValueRef instruction) {
    if (!calls(instruction, LINE_MARK) && !calls(instruction, "llvm.dbg.declare") &&
        !calls(instruction, "llvm.dbg.value"))
        return false;
    ARRAY_PUSH(taken, {instruction, (uint32_t)self->code.instructions.count});
    return true;
}

static bool is_block_scope(LLVMMetadataRef scope) {
    return LLVMGetMetadataKind(scope) == LLVMDILexicalBlockMetadataKind ||
           LLVMGetMetadataKind(scope) == LLVMDILexicalBlockFileMetadataKind;
}

void extend_scopes(translation *self, note_calls *taken, LLVMValueRef instruction) {
    LLVMMetadataRef location = LLVMInstructionGetDebugLoc(instruction);
    LLVMMetadataRef scope = location ? LLVMDILocationGetScope(location) : NULL;
    while (scope && is_block_scope(scope)) {
        map_put(&taken->scope_ends, (uintptr_t)scope)->number = self->code.instructions.count;
        scope = LLVMValueAsMetadata(child(LLVMMetadataAsValue(self->context, scope), SCOPE_PARENT));
    }
}

/* Writing. */

/* Whether its operands can be had without adding anything that the program would notice. */
static bool is_at_hand(translation *self, LLVMValueRef value) {
    if (LLVMIsAGlobalValue(value))
        return LLVMIsAGlobalVariable(value) && map_find(&self->indexes, (uintptr_t)value);
    if (LLVMIsAConstantInt(value) || LLVMIsAConstantFP(value) || LLVMIsNull(value))
        return true;
    bool is_offset = LLVMIsAConstantExpr(value) && opcode_of(value) == LLVMGetElementPtr;
    if (!is_offset && !is_alias(self, value))
        return map_find(&self->registers, (uintptr_t)value);
    for (int i = 0; opcode_of(value) != LLVMLoad && i < LLVMGetNumOperands(value); i++)
        if (!is_at_hand(self, LLVMGetOperand(value, (unsigned)i)))
            return false;
    return true;
}

/* NULL if LLVM has let go of it. */
static LLVMValueRef located_value(LLVMValueRef call) {
    LLVMValueRef wrapped = LLVMGetOperand(call, LOCATION);
    LLVMMetadataKind kind = LLVMGetMetadataKind(LLVMValueAsMetadata(wrapped));
    return kind == LLVMConstantAsMetadataMetadataKind || kind == LLVMLocalAsMetadataMetadataKind
               ? child(wrapped, 0)
               : NULL;
}

/* Narrows the note to the bytes that the call is about. False if it says anything more. */
static bool read_fragment(LLVMValueRef call, ir_note *note) {
    static const char fragment[] = "!DIExpression(DW_OP_LLVM_fragment,";
    char *printed = LLVMPrintValueToString(LLVMGetOperand(call, EXPRESSION));
    const char *found = strstr(printed, fragment);
    bool is_plain = strstr(printed, "!DIExpression()");
    if (found) {
        char *next;
        unsigned long offset = strtoul(found + strlen(fragment), &next, 10);
        unsigned long size = strtoul(next + 1, NULL, 10);
        if ((is_plain = offset % 8 == 0 && size % 8 == 0)) {
            note->offset = (uint32_t)(offset / 8);
            note->size = (uint32_t)(size / 8);
        }
    }
    LLVMDisposeMessage(printed);
    return is_plain;
}

static void note_leaves(translation *self, ir_note whole, LLVMValueRef value) {
    self->unmodelled = NULL;
    leaf_types types = flatten(self, LLVMTypeOf(value));
    leaves parts = leaves_of(self, value);
    uint32_t first_size = (types.items[0].bits + 7U) / 8;
    if (self->unmodelled || types.count != 1 || first_size < whole.size)
        ARRAY_PUSH(&self->code.notes, whole); /* for what no leaf covers */
    for (uint32_t i = 0; !self->unmodelled && i < types.count && types.items[i].offset < whole.size;
         i++) {
        uint32_t offset = (uint32_t)types.items[i].offset, size = (types.items[i].bits + 7U) / 8;
        ARRAY_PUSH(&self->code.notes,
                   (ir_note){whole.instruction, IR_NOTE_VALUE, whole.subject, parts.items[i],
                             whole.offset + offset,
                             size < whole.size - offset ? size : whole.size - offset});
    }
}

static void note_variable(translation *self, LLVMValueRef call, ir_note note) {
    ir_variable *variable = &self->code.variables.items[note.subject];
    uint64_t size = self->code.types.items[variable->type].size;
    note.size = size && size < UINT32_MAX ? (uint32_t)size : UINT32_MAX;
    LLVMValueRef value = located_value(call);
    bool declares = calls(call, "llvm.dbg.declare");
    if (declares && value && LLVMIsNull(value)) {
        variable->is_parameter = false;
        variable->first = note.instruction;
        note.kind = IR_NOTE_DECLARED;
    } else if (read_fragment(call, &note) && value && is_at_hand(self, value)) {
        if (!declares) {
            note_leaves(self, note, value);
            return;
        }
        note.kind = IR_NOTE_ADDRESS;
        note.operand = operand_of(self, value);
    }
    ARRAY_PUSH(&self->code.notes, note);
}

static ir_variable new_variable(translation *self, const note_calls *taken, LLVMValueRef node,
                                const ir_function *function) {
    LLVMMetadataRef scope = LLVMDIVariableGetScope(LLVMValueAsMetadata(node));
    const map_entry *end = map_find(&taken->scope_ends, (uintptr_t)scope);
    ir_variable made = {.first = function->first, .is_parameter = true};
    made.end = end                     ? (uint32_t)end->number
               : is_block_scope(scope) ? 0
                                       : function->first + function->count;
    describe_variable(self, node, &made);
    return made;
}

void write_notes(translation *self, note_calls *taken, const ir_function *function) {
    map numbers = {0};
    for (size_t i = 0; function->at && i < taken->count; i++) {
        LLVMValueRef call = taken->items[i].call;
        ir_note note = {taken->items[i].instruction, IR_NOTE_LINE, .operand = IR_ZERO};
        if (calls(call, LINE_MARK)) {
            if ((note.subject = place_of(self, call)))
                ARRAY_PUSH(&self->code.notes, note);
            continue;
        }
        LLVMValueRef node = LLVMGetOperand(call, VARIABLE);
        map_entry *number = map_put(&numbers, (uintptr_t)node);
        if (!number->number) {
            ARRAY_PUSH(&self->code.variables, new_variable(self, taken, node, function));
            number->number = self->code.variables.count;
        }
        note.kind = IR_NOTE_LOST;
        note.subject = (uint32_t)number->number - 1;
        note_variable(self, call, note);
    }
    map_free(&numbers);
    map_free(&taken->scope_ends);
    ARRAY_FREE(taken);
}
