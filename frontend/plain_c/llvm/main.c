/* cset-llvm: clang's bitcode in, the code of code.h out. cset runs it, and nobody else need.
 *
 *     cset-llvm OUTPUT LIBC.bc FIRST.bc [OTHER.bc...] [-- ACQUIRE RELEASE...]
 *     cset-llvm --clang          prints the names of the compilers whose output it can read
 *
 * It links the files, and turns local variables into registers with LLVM's SROA. No other pass
 * runs, since any might move or drop an access to shared memory. It is a program of its own so
 * that cset builds, starts and runs without LLVM. */
#include <llvm-c/BitReader.h>
#include <llvm-c/Linker.h>
#include <llvm-c/Transforms/PassBuilder.h>
#include <stdio.h>
#include <string.h>

#include "frontend/plain_c/llvm/debug_info.h"
#include "frontend/plain_c/llvm/instructions.h"
#include "frontend/plain_c/llvm/notes.h"

enum { LARGEST_SPLIT_VARIABLE = 256 };

#define EACH_FUNCTION(function, module)                                                            \
    for (LLVMValueRef function = LLVMGetFirstFunction(module); function;                           \
         (function) = LLVMGetNextFunction(function))

_Noreturn static void give_up(const char *cause) {
    fprintf(stderr, "%s\n", cause);
    exit(EXIT_FAILURE);
}

static void on_diagnostic(LLVMDiagnosticInfoRef diagnostic, void *unused) {
    (void)unused;
    if (LLVMGetDiagInfoSeverity(diagnostic) != LLVMDSError)
        return;
    const char *said = LLVMGetDiagInfoDescription(diagnostic);
    const char *name = strstr(said, "multiply defined") ? strchr(said, '\'') : NULL;
    give_up(name ? intern_format("error: %.*s' is defined in two of the sources",
                                 (int)strcspn(name + 1, "'") + 1, name)
                 : said);
}

static LLVMModuleRef read_module(translation *self, const char *path) {
    LLVMMemoryBufferRef contents;
    LLVMModuleRef module;
    char *cause;
    if (LLVMCreateMemoryBufferWithContentsOfFile(path, &contents, &cause))
        give_up(cause);
    if (LLVMParseBitcodeInContext2(self->context, contents, &module))
        give_up("cannot read what clang wrote");
    LLVMDisposeMemoryBuffer(contents);
#if LLVM_VERSION_MAJOR >= 19
    LLVMSetIsNewDbgInfoFormat(module, false);
#endif
    return module;
}

static const char *name_of(LLVMValueRef value) {
    size_t length;
    return LLVMGetValueName2(value, &length);
}

static bool is_entry(LLVMValueRef function) {
    return !LLVMIsDeclaration(function) && starts_with(name_of(function), "cset_");
}

/* Linking. */

static void settle_linkage(LLVMModuleRef module, bool is_libc) {
    EACH_FUNCTION(function, module) {
        LLVMLinkage linkage = LLVMGetLinkage(function);
        if (LLVMIsDeclaration(function))
            continue;
        if (is_entry(function))
            LLVMSetLinkage(function, LLVMExternalLinkage);
        else if (strcmp(name_of(function), "main") == 0)
            LLVMSetLinkage(function, LLVMInternalLinkage);
        else if (linkage == LLVMAvailableExternallyLinkage ||
                 (is_libc && linkage == LLVMExternalLinkage))
            LLVMSetLinkage(function, LLVMWeakAnyLinkage);
    }
}

/* Its own static functions replace nothing: two files may well have a helper of one name. */
static void give_way(LLVMModuleRef module, const word_list *replacing) {
    ARRAY_EACH(name, replacing) {
        LLVMValueRef old = LLVMGetNamedFunction(module, *name);
        if (!old || LLVMIsDeclaration(old))
            continue;
        LLVMSetValueName2(old, "replaced", strlen("replaced"));
        LLVMSetLinkage(old, LLVMInternalLinkage);
        LLVMReplaceAllUsesWith(old, LLVMAddFunction(module, *name, LLVMGlobalGetValueType(old)));
    }
}

static void link_module(translation *self, LLVMModuleRef module) {
    if (LLVMLinkModules2(self->module, module))
        give_up("cannot link the sources");
}

static void link_sources(translation *self, const char *libc, char *const *paths, size_t count) {
    word_list replacing = {0};
    for (uint32_t i = 0; i < count; i++) {
        LLVMModuleRef module = read_module(self, paths[i]);
        if (i == 0) {
            self->module = module;
            self->data = LLVMGetModuleDataLayout(module);
        }
        describe_module(self, module, i);
        settle_linkage(module, false);
        if (i > 0) {
            give_way(module, &replacing);
            link_module(self, module);
            continue;
        }
        EACH_FUNCTION(function, module)
            if (!LLVMIsDeclaration(function) && LLVMGetLinkage(function) == LLVMExternalLinkage)
                word_list_add(&replacing, "%s", name_of(function));
    }
    word_list_free(&replacing);
    LLVMModuleRef library = read_module(self, libc);
    settle_linkage(library, true);
    link_module(self, library);
}

/* Registers. */

/* If nothing has its address, no other thread sees it, and `volatile` only keeps a delay loop. */
static void drop_volatile(LLVMValueRef variable) {
    for (int pass = 0; pass < 2; pass++)
        for (LLVMUseRef use = LLVMGetFirstUse(variable); use; use = LLVMGetNextUse(use)) {
            LLVMValueRef user = LLVMGetUser(use);
            if (!LLVMIsALoadInst(user) &&
                !(LLVMIsAStoreInst(user) && LLVMGetOperand(user, 0) != variable))
                return;
            if (pass)
                LLVMSetVolatile(user, false);
        }
}

/* SROA would give a variable that is read before it is set whatever value suits it. */
static void fill_with_undefined(translation *self, LLVMBuilderRef builder, LLVMValueRef variable,
                                LLVMValueRef undefined) {
    LLVMTypeRef type = LLVMGetAllocatedType(variable);
    LLVMTypeKind kind = LLVMGetTypeKind(type);
    uint64_t size = LLVMABISizeOfType(self->data, type);
    LLVMValueRef count = LLVMGetOperand(variable, 0);
    if (size > LARGEST_SPLIT_VARIABLE || !LLVMIsAConstantInt(count) ||
        LLVMConstIntGetZExtValue(count) != 1)
        return;
    LLVMPositionBuilderBefore(builder, LLVMGetNextInstruction(variable));
    LLVMValueRef from = LLVMConstBitCast(undefined, LLVMTypeOf(variable));
    if (kind == LLVMStructTypeKind || kind == LLVMArrayTypeKind)
        LLVMBuildMemCpy(builder, variable, 1, from, 1,
                        LLVMConstInt(LLVMInt64TypeInContext(self->context), size, false));
    else
        LLVMBuildStore(builder, LLVMBuildLoad2(builder, type, from, ""), variable);
}

static bool fills_memory(LLVMValueRef instruction, LLVMValueRef undefined) {
    LLVMValueRef from = NULL;
    if (LLVMIsAStoreInst(instruction) && LLVMIsALoadInst(LLVMGetOperand(instruction, 0)) &&
        LLVMIsAAllocaInst(LLVMGetOperand(instruction, 1)) &&
        LLVMGetPreviousInstruction(LLVMGetOperand(instruction, 0)) ==
            LLVMGetOperand(instruction, 1))
        from = LLVMGetOperand(LLVMGetOperand(instruction, 0), 0);
    else if (LLVMIsAMemCpyInst(instruction))
        from = LLVMGetOperand(instruction, 1);
    while (from && opcode_of(without_casts(from)) == LLVMGetElementPtr)
        from = LLVMGetOperand(without_casts(from), 0);
    return from && without_casts(from) == undefined;
}

/* What stays on the stack starts undefined anyway. */
static void drop_fillings(LLVMValueRef function, LLVMValueRef undefined) {
    LLVMValueRef next = LLVMGetFirstInstruction(LLVMGetEntryBasicBlock(function));
    for (LLVMValueRef instruction; (instruction = next);) {
        next = LLVMGetNextInstruction(instruction);
        if (fills_memory(instruction, undefined))
            LLVMInstructionEraseFromParent(instruction);
    }
}

static void make_registers(translation *self) {
    LLVMTypeRef bytes = LLVMArrayType(LLVMInt8TypeInContext(self->context), LARGEST_SPLIT_VARIABLE);
    LLVMValueRef undefined = LLVMAddGlobal(self->module, bytes, UNDEFINED_GLOBAL);
    LLVMBuilderRef builder = LLVMCreateBuilderInContext(self->context);
    unsigned unoptimized = LLVMGetEnumAttributeKindForName("optnone", strlen("optnone"));
    EACH_FUNCTION(function, self->module) {
        if (LLVMIsDeclaration(function))
            continue;
        LLVMRemoveEnumAttributeAtIndex(function, (unsigned)LLVMAttributeFunctionIndex, unoptimized);
        mark_lines_and_declarations(self, function);
        for (LLVMValueRef each = LLVMGetFirstInstruction(LLVMGetEntryBasicBlock(function)); each;
             each = LLVMGetNextInstruction(each))
            if (LLVMIsAAllocaInst(each)) {
                drop_volatile(each);
                fill_with_undefined(self, builder, each, undefined);
            }
    }
    LLVMDisposeBuilder(builder);
    /* Since LLVM 16 it may otherwise add branches, to load through a choice of two pointers. */
    const char *pass = LLVM_VERSION_MAJOR < 16 ? "function(sroa)" : "function(sroa<preserve-cfg>)";
    LLVMPassBuilderOptionsRef options = LLVMCreatePassBuilderOptions();
    LLVMErrorRef error = LLVMRunPasses(self->module, pass, NULL, options);
    if (error)
        give_up(LLVMGetErrorMessage(error));
    LLVMDisposePassBuilderOptions(options);
    EACH_FUNCTION(function, self->module)
        if (!LLVMIsDeclaration(function))
            drop_fillings(function, undefined);
}

/* Translating. */

static int by_priority(const void *one, const void *other) {
    uint64_t first = LLVMConstIntGetZExtValue(LLVMGetOperand(*(const LLVMValueRef *)one, 0));
    uint64_t second = LLVMConstIntGetZExtValue(LLVMGetOperand(*(const LLVMValueRef *)other, 0));
    return (first > second) - (first < second);
}

static void mention_constructors(translation *self) {
    LLVMValueRef table = LLVMGetNamedGlobal(self->module, "llvm.global_ctors");
    ARRAY(LLVMValueRef) rows = {0};
    for (int i = 0; table && i < LLVMGetNumOperands(LLVMGetInitializer(table)); i++)
        ARRAY_PUSH(&rows, LLVMGetOperand(LLVMGetInitializer(table), i));
    ARRAY_SORT(&rows, by_priority);
    ARRAY_EACH(row, &rows)
        function_index(self, without_casts(LLVMGetOperand(*row, 1)));
    ARRAY_FREE(&rows);
}

static void translate_global(translation *self, uint32_t index) {
    LLVMValueRef global = self->globals.items[index];
    LLVMTypeRef type = LLVMGlobalGetValueType(global);
    ir_global made = {.size = LLVMTypeIsSized(type) ? LLVMABISizeOfType(self->data, type) : 0,
                      .alignment = LLVMGetAlignment(global),
                      .is_constant = LLVMIsGlobalConstant(global),
                      .is_thread_local = LLVMIsThreadLocal(global)};
    describe_global(self, global, &made);
    ARRAY_PUSH(&self->code.globals, made);
    if (LLVMGetInitializer(global))
        translate_initializer(self, index, LLVMGetInitializer(global));
}

static void translate_reachable(translation *self) {
    mention_constructors(self);
    size_t constructors = self->functions.count;
    EACH_FUNCTION(function, self->module)
        if (is_entry(function))
            function_index(self, function);
    ir_code *code = &self->code;
    while (code->functions.count < self->functions.count ||
           code->globals.count < self->globals.count) {
        if (code->globals.count < self->globals.count) {
            translate_global(self, (uint32_t)code->globals.count);
            continue;
        }
        LLVMValueRef function = self->functions.items[code->functions.count];
        ir_function made = translate_function(self, function);
        made.is_entry = is_entry(function);
        made.is_constructor = code->functions.count < constructors;
        ARRAY_PUSH(&code->functions, made);
    }
}

/* It ends at once, and LLVM keeps much for ever. */
int __lsan_is_turned_off(void) {
    return 1;
}

int main(int count, char **words) {
    if (count == 2 && strcmp(words[1], "--clang") == 0) {
        printf("clang-%d\n%s/clang\n", LLVM_VERSION_MAJOR, LLVM_PROGRAMS);
        return 0;
    }
    enum { OUTPUT = 1, LIBC, FIRST_SOURCE };
    int end = FIRST_SOURCE;
    while (end < count && strcmp(words[end], "--") != 0)
        end++;
    if (end == FIRST_SOURCE)
        give_up("cset-llvm is a part of cset, which runs it to compile plain C");
    static translation self;
    for (int i = end + 1; i < count; i++)
        word_list_add(&self.locks, "%s", words[i]);
    self.context = LLVMContextCreate();
    LLVMContextSetDiagnosticHandler(self.context, on_diagnostic, NULL);
    name_index(&self, "");
    number_operand(&self, 0);
    ARRAY_PUSH(&self.code.types, (ir_type){IR_TYPE_VOID, .spelling = name_index(&self, "void")});
    ARRAY_PUSH(&self.code.structs, (ir_struct){0});

    link_sources(&self, words[LIBC], words + FIRST_SOURCE, (size_t)(end - FIRST_SOURCE));
    make_registers(&self);
    translate_reachable(&self);
    problem why;
    if (!ir_code_write(&self.code, words[OUTPUT], &why))
        give_up(why.message);
    return 0;
}
