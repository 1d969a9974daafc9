#include "frontend/plain_c/llvm/debug_info.h"

#include <llvm-c/DebugInfo.h>
#include <string.h>

enum {
    TYPE_NAME = 2,
    TYPE_BASE = 3,
    TYPE_ELEMENTS = 4,
    SIGNATURE_TYPES = 3,
    FUNCTION_NAME = 2,
    FUNCTION_TYPE = 4,
    VARIABLE_NAME = 1,
    VARIABLE_TYPE = 3,
    /* A longer array of structs is a pool, whose elements are nodes in their own right. */
    LONGEST_EMBEDDED_ARRAY = 16,
};

static const char *const STRUCT_LABELS[] = {"cset.within", "cset.source"};

LLVMValueRef child(LLVMValueRef node, unsigned index) {
    unsigned count = node ? LLVMGetMDNodeNumOperands(node) : 0;
    if (index >= count)
        return NULL;
    LLVMValueRef *all = allocate(count, sizeof(LLVMValueRef));
    LLVMGetMDNodeOperands(node, all);
    LLVMValueRef found = all[index];
    free(all);
    return found;
}

static unsigned child_count(LLVMValueRef node) {
    return node ? LLVMGetMDNodeNumOperands(node) : 0;
}

static symbol child_text(LLVMValueRef node, unsigned index) {
    LLVMValueRef string = child(node, index);
    unsigned length = 0;
    const char *bytes = string ? LLVMGetMDString(string, &length) : NULL;
    return intern_bytes(bytes ? bytes : "", length);
}

/* What follows " label: " in its printed form, or "". */
static symbol attribute(LLVMValueRef node, const char *label) {
    char *printed = LLVMPrintValueToString(node);
    const char *found = strstr(printed, intern_format("%s: ", label));
    const char *start = found ? found + strlen(label) + 2 : "";
    symbol word = intern_bytes(start, strcspn(start, ",)"));
    LLVMDisposeMessage(printed);
    return word;
}

static bool is(const char *one, const char *other) {
    return strcmp(one, other) == 0;
}

/* Types. */

static uint32_t type_index(translation *self, LLVMValueRef node);

static uint32_t add_type(translation *self, ir_type type) {
    ARRAY_PUSH(&self->code.types, type);
    return (uint32_t)self->code.types.count - 1;
}

static ir_type base_of(translation *self, LLVMValueRef node) {
    uint32_t index = type_index(self, child(node, TYPE_BASE));
    return self->code.types.items[index];
}

static ir_type basic_type(translation *self, LLVMValueRef node) {
    symbol encoding = attribute(node, "encoding");
    return (ir_type){is(encoding, "DW_ATE_boolean") ? IR_TYPE_BOOLEAN
                     : strstr(encoding, "float")    ? IR_TYPE_FLOATING
                                                    : IR_TYPE_INTEGER,
                     name_index(self, child_text(node, TYPE_NAME)),
                     .is_signed = starts_with(encoding, "DW_ATE_signed"),
                     .size = LLVMDITypeGetSizeInBits(LLVMValueAsMetadata(node)) / 8};
}

static ir_type named_type(translation *self, LLVMValueRef node) {
    static const char *const locks[] = {"pthread_mutex_t", "pthread_spinlock_t", "omp_lock_t",
                                        "mtx_t"};
    ir_type made = base_of(self, node);
    symbol name = child_text(node, TYPE_NAME);
    made.spelling = name_index(self, name);
    for (size_t i = 0; i < COUNT_OF(locks); i++)
        made.lock = is(name, locks[i]) ? CSET_FIELD_LOCK : made.lock;
    made.lock = is(name, "pthread_rwlock_t") ? CSET_FIELD_SHARED_LOCK : made.lock;
    if (made.kind == IR_TYPE_STRUCT && !self->code.structs.items[made.target].name)
        self->code.structs.items[made.target].name = made.spelling;
    return made;
}

static ir_type qualified_type(translation *self, LLVMValueRef node, symbol tag) {
    ir_type made = base_of(self, node);
    symbol inner = ir_text(&self->code, made.spelling);
    const char *word = is(tag, "DW_TAG_const_type")      ? "const"
                       : is(tag, "DW_TAG_volatile_type") ? "volatile"
                       : is(tag, "DW_TAG_atomic_type")   ? "_Atomic"
                                                         : NULL;
    if (word)
        made.spelling = name_index(self, strchr(inner, '*') ? intern_format("%s %s", inner, word)
                                                            : intern_format("%s %s", word, inner));
    return made;
}

static ir_type pointer_type(translation *self, LLVMValueRef node) {
    uint32_t target = type_index(self, child(node, TYPE_BASE));
    symbol inner = ir_text(&self->code, self->code.types.items[target].spelling);
    symbol spelling = intern_format("%s%s*", inner, inner[strlen(inner) - 1] == '*' ? "" : " ");
    return (ir_type){IR_TYPE_POINTER, name_index(self, spelling), target, .size = sizeof(void *)};
}

static ir_type array_type(translation *self, LLVMValueRef node) {
    uint32_t element = type_index(self, child(node, TYPE_BASE));
    LLVMValueRef ranges = child(node, TYPE_ELEMENTS);
    for (unsigned i = child_count(ranges); i > 0; i--) {
        long long count = strtoll(attribute(child(ranges, i - 1), "count"), NULL, 10);
        uint64_t length = count > 0 ? (uint64_t)count : 0;
        uint64_t size = length * self->code.types.items[element].size;
        element = add_type(self, (ir_type){IR_TYPE_ARRAY, name_index(self, "void"), element,
                                           .size = size, .count = length});
    }
    return self->code.types.items[element];
}

static void add_members(translation *self, uint32_t index, LLVMValueRef elements) {
    uint32_t first = (uint32_t)self->code.members.count;
    uint32_t count = child_count(elements);
    ARRAY_RESIZE(&self->code.members, first + count);
    self->code.structs.items[index].first_member = first;
    self->code.structs.items[index].member_count = count;
    for (uint32_t i = 0; i < count; i++) {
        LLVMValueRef node = child(elements, i);
        LLVMMetadataRef member = LLVMValueAsMetadata(node);
        if (LLVMGetMetadataKind(member) != LLVMDIDerivedTypeMetadataKind)
            continue;
        bool is_bit_field = LLVMDITypeGetFlags(member) & LLVMDIFlagBitField;
        ir_member made = {
            name_index(self, child_text(node, TYPE_NAME)), type_index(self, child(node, TYPE_BASE)),
            LLVMDITypeGetOffsetInBits(member), is_bit_field ? LLVMDITypeGetSizeInBits(member) : 0};
        self->code.members.items[first + i] = made;
    }
}

/* Structs of different files are one if their tags, lines, sizes and members' names are equal. */
static ir_type struct_type(translation *self, LLVMValueRef node, const char *keyword) {
    LLVMMetadataRef about = LLVMValueAsMetadata(node);
    symbol tag = child_text(node, TYPE_NAME);
    LLVMValueRef elements = child(node, TYPE_ELEMENTS);
    ir_struct described = {name_index(self, tag), !(LLVMDITypeGetFlags(about) & LLVMDIFlagFwdDecl),
                           .size = LLVMDITypeGetSizeInBits(about) / 8};
    uint64_t key = hash_more(hash_more(described.name, described.size), LLVMDITypeGetLine(about));
    for (unsigned i = 0; i < child_count(elements); i++)
        key = hash_more(key, (uintptr_t)child_text(child(elements, i), TYPE_NAME));
    uint32_t index = (uint32_t)map_put(&self->structs, key)->number;
    if (!index) {
        index = (uint32_t)self->code.structs.count;
        map_put(&self->structs, key)->number = index;
        ARRAY_PUSH(&self->code.structs, described);
        add_members(self, index, elements);
    }
    symbol spelling = *tag ? intern_format("%s %s", keyword, tag) : "void";
    return (ir_type){IR_TYPE_STRUCT, name_index(self, spelling), index, .size = described.size};
}

static ir_type read_type(translation *self, LLVMValueRef node) {
    LLVMMetadataKind kind = LLVMGetMetadataKind(LLVMValueAsMetadata(node));
    if (kind == LLVMDIBasicTypeMetadataKind)
        return basic_type(self, node);
    if (kind != LLVMDIDerivedTypeMetadataKind && kind != LLVMDICompositeTypeMetadataKind)
        return (ir_type){IR_TYPE_FUNCTION, .spelling = name_index(self, "void")};
    symbol tag = attribute(node, "tag");
    if (is(tag, "DW_TAG_typedef"))
        return named_type(self, node);
    if (is(tag, "DW_TAG_pointer_type"))
        return pointer_type(self, node);
    if (is(tag, "DW_TAG_array_type"))
        return array_type(self, node);
    if (is(tag, "DW_TAG_structure_type") || is(tag, "DW_TAG_union_type"))
        return struct_type(self, node, is(tag, "DW_TAG_union_type") ? "union" : "struct");
    return qualified_type(self, node, tag); /* or an enum, which has a base too */
}

/* Every ring of types passes through a struct, which is known before its members are read. */
static uint32_t type_index(translation *self, LLVMValueRef node) {
    if (!node)
        return 0;
    const map_entry *known = map_find(&self->types, (uintptr_t)node);
    if (known)
        return (uint32_t)known->number;
    uint32_t index = add_type(self, read_type(self, node));
    map_put(&self->types, (uintptr_t)node)->number = index;
    return index;
}

/* Places. */

static symbol user_path(const char *path, unsigned length) {
    symbol name = intern_bytes(path ? path : "", length);
    while (starts_with(name, "./"))
        name += 2;
    bool is_system = starts_with(name, "/usr/include/") || strstr(name, "/lib/clang/") ||
                     strstr(name, "/usr/lib/") || starts_with(name, "/usr/local/include/") ||
                     is(name, "<libc>");
    return is_system || !*name ? NULL : intern(name);
}

static symbol file_of(LLVMValueRef value) {
    unsigned length = 0;
    const char *path = LLVMGetDebugLocFilename(value, &length);
    return user_path(path, length);
}

ir_name place_of(translation *self, LLVMValueRef value) {
    unsigned line = LLVMGetDebugLocLine(value);
    symbol file = line ? file_of(value) : NULL;
    return file ? name_index(self, intern_format("%s:%u", file, line)) : 0;
}

/* Functions and variables. */

static LLVMValueRef global_variable_of(translation *self, LLVMValueRef global) {
    size_t count;
    LLVMValueMetadataEntry *entries = LLVMGlobalCopyAllMetadata(global, &count);
    LLVMMetadataRef variable = NULL;
    for (unsigned i = 0; i < count; i++) {
        LLVMMetadataRef node = LLVMValueMetadataEntriesGetMetadata(entries, i);
        if (LLVMGetMetadataKind(node) == LLVMDIGlobalVariableExpressionMetadataKind)
            variable = LLVMDIGlobalVariableExpressionGetVariable(node);
    }
    LLVMDisposeValueMetadataEntries(entries);
    return variable ? LLVMMetadataAsValue(self->context, variable) : NULL;
}

void describe_global(translation *self, LLVMValueRef global, ir_global *made) {
    LLVMValueRef variable = global_variable_of(self, global);
    symbol name = child_text(variable, VARIABLE_NAME);
    made->name = name_index(self, *name ? name : source_name(global));
    made->type = type_index(self, child(variable, VARIABLE_TYPE));
}

void describe_variable(translation *self, LLVMValueRef node, ir_variable *made) {
    made->name = name_index(self, child_text(node, VARIABLE_NAME));
    made->type = type_index(self, child(node, VARIABLE_TYPE));
}

static void list_function(translation *self, LLVMValueRef function, uint32_t source) {
    LLVMMetadataRef subprogram = LLVMGetSubprogram(function);
    if (!subprogram || !file_of(function))
        return;
    LLVMValueRef node = LLVMMetadataAsValue(self->context, subprogram);
    LLVMValueRef types = child(child(node, FUNCTION_TYPE), SIGNATURE_TYPES);
    ir_signature made = {name_index(self, child_text(node, FUNCTION_NAME)),
                         name_index(self, file_of(function)),
                         LLVMDISubprogramGetLine(subprogram),
                         source,
                         (uint32_t)self->code.members.count,
                         child_count(types) ? child_count(types) : 1,
                         LLVMGetLinkage(function) == LLVMInternalLinkage,
                         LLVMIsFunctionVarArg(LLVMGlobalGetValueType(function))};
    if (made.member_count > 1 && !child(types, made.member_count - 1))
        made.member_count--; /* the dots */
    ARRAY_RESIZE(&self->code.members, made.first_member + made.member_count);
    for (uint32_t i = 0; i < made.member_count; i++) {
        uint32_t type = type_index(self, child(types, i));
        self->code.members.items[made.first_member + i].type = type;
    }
    ARRAY_PUSH(&self->code.signatures, made);
}

bool calls(LLVMValueRef instruction, const char *start) {
    size_t length;
    return LLVMIsACallInst(instruction) &&
           starts_with(LLVMGetValueName2(LLVMGetCalledValue(instruction), &length), start);
}

/* A node that an instruction uses is printed with the whole module's numbering, which is slow. */
unsigned long parameter_position(LLVMValueRef declare) {
    LLVMValueRef variable = LLVMGetOperand(declare, 1);
    LLVMSetOperand(declare, 1, LLVMGetOperand(declare, 2));
    unsigned long position = strtoul(attribute(variable, " arg"), NULL, 10);
    LLVMSetOperand(declare, 1, variable);
    return position;
}

/* Names the parameters, if the function is the last that was listed, and notes in `variables` the
 * type of each slot on the stack. */
static void read_variables(translation *self, LLVMValueRef function, bool is_listed,
                           map *variables) {
    EACH_INSTRUCTION(instruction, function) {
        if (!calls(instruction, "llvm.dbg.declare"))
            continue;
        LLVMValueRef variable = LLVMGetOperand(instruction, 1);
        uint32_t type = type_index(self, child(variable, VARIABLE_TYPE));
        map_put(variables, (uintptr_t)child(LLVMGetOperand(instruction, 0), 0))->number = type;
        if (!is_listed)
            continue;
        symbol name = child_text(variable, VARIABLE_NAME);
        unsigned long position = parameter_position(instruction);
        const ir_signature *listed = &ARRAY_LAST(&self->code.signatures);
        if (position && position < listed->member_count)
            self->code.members.items[listed->first_member + position].name = name_index(self, name);
    }
}

/* Accesses. */

static unsigned label_kind(translation *self, unsigned which) {
    return LLVMGetMDKindIDInContext(self->context, STRUCT_LABELS[which],
                                    (unsigned)strlen(STRUCT_LABELS[which]));
}

static void set_label(translation *self, LLVMValueRef instruction, unsigned which, uint32_t index) {
    LLVMValueRef number = LLVMConstInt(LLVMInt32TypeInContext(self->context), index, false);
    if (index)
        LLVMSetMetadata(instruction, label_kind(self, which),
                        LLVMMDNodeInContext(self->context, &number, 1));
}

static uint32_t label_of(translation *self, LLVMValueRef value, unsigned which) {
    LLVMValueRef label =
        LLVMIsAInstruction(value) ? LLVMGetMetadata(value, label_kind(self, which)) : NULL;
    return label ? (uint32_t)LLVMConstIntGetZExtValue(child(label, 0)) : 0;
}

/* LLVM calls it "struct.node", or "struct.node.3". */
static uint32_t struct_like(translation *self, LLVMTypeRef type) {
    const char *name = LLVMGetTypeKind(type) == LLVMStructTypeKind ? LLVMGetStructName(type) : NULL;
    if (!name || !strchr(name, '.'))
        return 0;
    name = strchr(name, '.') + 1;
    ir_name wanted = name_index(self, intern_bytes(name, strcspn(name, ".")));
    for (size_t i = self->code.structs.count - 1; i > 0; i--)
        if (self->code.structs.items[i].name == wanted &&
            self->code.structs.items[i].size == LLVMABISizeOfType(self->data, type))
            return (uint32_t)i;
    return 0;
}

/* If the address is a variable's value, the struct that its type points to. */
static uint32_t struct_pointed_to(translation *self, LLVMValueRef address, const map *variables) {
    LLVMValueRef load = without_casts(address);
    const map_entry *variable =
        LLVMIsALoadInst(load) ? map_find(variables, (uintptr_t)LLVMGetOperand(load, 0)) : NULL;
    const ir_type *types = self->code.types.items;
    if (!variable || types[variable->number].kind != IR_TYPE_POINTER)
        return 0;
    const ir_type *target = &types[types[variable->number].target];
    return target->kind == IR_TYPE_STRUCT ? target->target : 0;
}

static void label_accesses(translation *self, LLVMValueRef function, const map *variables) {
    EACH_INSTRUCTION(instruction, function) {
        if (LLVMIsAGetElementPtrInst(instruction) && LLVMGetNumOperands(instruction) > 2)
            set_label(self, instruction, 0, struct_like(self, indexed_type(instruction)));
        for (unsigned i = 0; i < COUNT_OF(STRUCT_LABELS) && calls(instruction, "llvm.mem"); i++)
            set_label(self, instruction, i,
                      struct_pointed_to(self, LLVMGetOperand(instruction, i), variables));
    }
}

void describe_module(translation *self, LLVMModuleRef module, uint32_t source) {
    map variables = {0};
    for (LLVMValueRef each = LLVMGetFirstGlobal(module); each; each = LLVMGetNextGlobal(each))
        describe_global(self, each, &(ir_global){0});
    for (LLVMValueRef each = LLVMGetFirstFunction(module); each; each = LLVMGetNextFunction(each)) {
        size_t listed = self->code.signatures.count;
        if (!LLVMIsDeclaration(each))
            list_function(self, each, source);
        read_variables(self, each, self->code.signatures.count > listed, &variables);
    }
    for (LLVMValueRef each = LLVMGetFirstFunction(module); each; each = LLVMGetNextFunction(each))
        label_accesses(self, each, &variables);
    map_free(&variables);
}

static bool indexes_pool(LLVMValueRef step) {
    LLVMTypeRef type = indexed_type(step);
    return LLVMGetTypeKind(type) == LLVMArrayTypeKind &&
           (LLVMGetArrayLength(type) - 1 >= LONGEST_EMBEDDED_ARRAY ||
            LLVMGetTypeKind(LLVMGetElementType(type)) == LLVMIntegerTypeKind);
}

void find_enclosing_struct(translation *self, LLVMValueRef address, ir_instruction *access) {
    for (;; address = LLVMGetOperand(address, 0)) {
        if (opcode_of(address) == LLVMBitCast)
            continue;
        if (!LLVMIsAGetElementPtrInst(address))
            return;
        /* Arithmetic on a pointer may leave the struct; but `*(n->next + 2)` does not. */
        bool stays = LLVMGetNumOperands(address) > 2 && LLVMIsNull(LLVMGetOperand(address, 1));
        LLVMValueRef from = LLVMGetOperand(address, 0);
        if (!stays && (access->within || !LLVMIsAGetElementPtrInst(from) ||
                       LLVMGetTypeKind(indexed_type(from)) != LLVMArrayTypeKind))
            return;
        if (access->within && indexes_pool(address))
            return;
        if (stays && label_of(self, address, 0)) {
            access->within = label_of(self, address, 0);
            access->base = operand_of(self, from);
        }
    }
}

void find_struct_of_call(translation *self, LLVMValueRef call, ir_instruction *made) {
    for (unsigned i = 0; i < COUNT_OF(STRUCT_LABELS) && i < LLVMGetNumArgOperands(call); i++) {
        made->variant = (uint8_t)i;
        made->within = label_of(self, call, i);
        if (made->within)
            made->base = operand_of(self, LLVMGetOperand(call, i));
        else
            find_enclosing_struct(self, LLVMGetOperand(call, i), made);
        if (made->within || !calls(call, "llvm.mem"))
            return;
    }
}
