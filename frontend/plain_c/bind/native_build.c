#include "frontend/plain_c/bind/native_build.h"

#include <dlfcn.h>
#include <errno.h>
#include <string.h>

#include "base/files.h"
#include "base/output.h"
#include "base/subprocess.h"
#include "engine/registry.h"
#include "native/workers.h"

/* The library's table, which its create function returns as the root. Its operations are in the
 * order of the specification's. */
typedef struct {
    long (*operations[WORKLOAD_OPERATIONS])(long key);
    void (*thread)(int id);
} adapter_table;

static const char table_code[] =
    "static void cset_native_thread(int id) { %s }\n"
    "static struct { long (*cset_operations[3])(long); void (*cset_start)(int); } cset_table =\n"
    "    {{cset_native_0, cset_native_1, cset_native_2}, cset_native_thread};\n"
    "__attribute__((visibility(\"default\"))) void *cset_native_create(void) {\n"
    "    %s return &cset_table;\n"
    "}\n";

/* Each run has a process of its own, so no thread ever meets a second object. */
static inline long call(const adapter_table *table, size_t row, cset_key key) {
    static _Thread_local bool has_started;
    if (!has_started) {
        has_started = true;
        table->thread(cset_self.id);
    }
    return table->operations[row](key);
}

static cset_result call_insert(void *table, cset_key key) {
    return BOOLEAN_RESULT(call(table, OP_INSERT, key));
}

static cset_result call_delete(void *table, cset_key key) {
    return BOOLEAN_RESULT(call(table, OP_DELETE, key));
}

static cset_result call_search(void *table, cset_key key) {
    return BOOLEAN_RESULT(call(table, OP_SEARCH, key));
}

static const cset_operation calls[] = {{"insert", call_insert, true, false},
                                       {"delete", call_delete, true, false},
                                       {"search", call_search, true, true},
                                       {0}};

static cset_result call_first(void *table, cset_key key) {
    return INTEGER_RESULT(call(table, 0, key));
}

static cset_result call_second(void *table, cset_key key) {
    return INTEGER_RESULT(call(table, 1, key));
}

/* Those of a queue, a stack, a counter or a lock. Only the second can be missing. */
static const cset_operation *object_calls(const cset_algorithm *algorithm, const spec *kind) {
    cset_operation *rows = allocate(kind->operation_count + 1, sizeof *rows);
    for (size_t row = 0; row < kind->operation_count; row++) {
        if (!operation_named(algorithm, kind->operations[row].name))
            continue;
        rows[row] = kind->operations[row];
        rows[row].run = row ? call_second : call_first;
    }
    return rows;
}

typedef struct {
    const plain_file *file;
    const char *const *flags;
    char *folder;
    text *messages;
} library_build;

static const c_function *function_named(const c_program *code, const char *name) {
    size_t count = 0;
    const c_function *functions = c_program_functions(code, &count);
    for (size_t i = 0; i < count; i++)
        if (strcmp(functions[i].name, name) == 0)
            return &functions[i];
    return NULL;
}

static void add_wrappers(text *table, const plain_file *file) {
    const spec *of_object = object_spec(file->algorithm), *kind = of_object ? of_object : &set_spec;
    for (size_t row = 0; row < WORKLOAD_OPERATIONS; row++) {
        symbol name =
            row < kind->operation_count ? intern_format("cset_%s", kind->operations[row].name) : "";
        const c_function *function = *name ? function_named(file->code, name) : NULL;
        bool answers = function && function->result->kind != C_VOID;
        text_add(table, "static long cset_native_%zu(long key) { ", row);
        if (function)
            text_add(table, "%s%s(%s)%s; ", answers ? "return (long)(" : "(", name,
                     function->parameter_count ? "key" : "", of_object ? ")" : " != 0)");
        text_add_string(table, "return 0; }\n");
    }
}

static bool uses_openmp(const c_program *code) {
    bool found = false;
    ARRAY_EACH(path, c_program_files(code)) {
        text contents = {0};
        problem ignored;
        found |= read_text_file(*path, &contents, &ignored) &&
                 strstr(text_string(&contents), "<omp.h>") != NULL;
        text_free(&contents);
    }
    return found;
}

/* Frees the text. */
static bool write_code(const library_build *self, const char *name, text *code, problem *why) {
    bool written = write_file(intern_format("%s/%s", self->folder, name), text_string(code),
                              code->length, why);
    text_free(code);
    return written;
}

static bool write_glue(const library_build *self, problem *why) {
    const c_program *code = self->file->code;
    const char *appended = self->file->said.recipe.appended;
    text table = {0}, weak = {0};
    text_add(&table, "%s\n", appended ? appended : "");
    add_wrappers(&table, self->file);
    text_add(&table, table_code, function_named(code, "cset_thread") ? "cset_thread(id);" : "",
             function_named(code, "cset_create") ? "cset_create();" : "");
    bool written = write_code(self, "table.c", &table, why);
    size_t count = 0;
    const c_function *functions = c_program_functions(code, &count);
    for (size_t i = 0; i < count; i++)
        if (functions[i].source == 0 && !functions[i].is_static &&
            !has_ending(functions[i].file, ".h"))
            text_add(&weak, "#pragma weak %s\n", functions[i].name);
    return write_code(self, "weak.h", &weak, why) && written;
}

static word_list command_line(const library_build *self) {
    static const char *const always[] = {"-g",
                                         "-fPIC",
                                         "-pthread",
                                         "-fcommon",
                                         "-fvisibility=hidden",
                                         "-ffunction-sections",
                                         "-fdata-sections",
#ifdef __x86_64__
                                         "-mcx16",
#endif
                                         NULL};
    word_list line = tool_named("CC", "cc");
    tool_add_all(&line, always);
    tool_add_all(&line, self->flags);
    if (uses_openmp(self->file->code))
        word_list_add(&line, "-fopenmp");
    ARRAY_EACH(flag, &self->file->said.recipe.cflags)
        word_list_add(&line, "%s", *flag);
    return line;
}

static bool run_compiler(const library_build *self, word_list *line, problem *why) {
    tool_outcome outcome = tool_run(line, self->messages, why);
    return outcome == TOOL_SUCCEEDED ||
           FAIL(why, "%s does not build for real threads%s%s",
                self->file->said.recipe.sources.items[0], outcome == TOOL_FAILED ? "" : ": ",
                outcome == TOOL_FAILED ? "" : why->message);
}

static bool build_library(const library_build *self, const char *library, problem *why) {
    const word_list *sources = &self->file->said.recipe.sources;
    symbol table = intern_format("%s/table.c", self->folder);
    symbol weak = intern_format("%s/weak.h", self->folder);
    for (size_t i = 0; i < sources->count; i++) {
        word_list line = command_line(self);
        tool_add_all(&line, (const char *const[]){"-include", i ? weak : sources->items[0], "-c",
                                                  i ? sources->items[i] : table, "-o", NULL});
        word_list_add(&line, "%s/%zu.o", self->folder, i);
        if (!run_compiler(self, &line, why))
            return false;
    }
    word_list line = command_line(self);
    for (size_t i = 0; i < sources->count; i++)
        word_list_add(&line, "%s/%zu.o", self->folder, i);
    tool_add_all(&line, (const char *const[]){"-shared", "-o", library, "-Wl,--gc-sections",
                                              "-Wl,--as-needed", "-lm", "-latomic", NULL});
    return run_compiler(self, &line, why);
}

static bool announce(const plain_file *file, const char *library, problem *why) {
    void *opened = dlopen(library, RTLD_NOW | RTLD_LOCAL);
    void *create = opened ? dlsym(opened, "cset_native_create") : NULL;
    if (!create)
        return FAIL(why, "%s cannot be loaded: %s", file->algorithm->file, dlerror());
    cset_algorithm *made = copy_bytes(file->algorithm, sizeof *made);
    memcpy(&made->create, &create, sizeof create);
    const spec *kind = object_spec(file->algorithm);
    made->set_operations = kind ? NULL : calls;
    made->operations = kind ? object_calls(file->algorithm, kind) : NULL;
    static ARRAY(cset_algorithm *) kept;
    ARRAY_PUSH(&kept, made);
    cset_register_native(made, CSET_PLAIN_BUILD);
    return true;
}

bool load_plain_natively(const plain_file *file, const char *const *flags, text *messages,
                         problem *why) {
    const char *parent = getenv("TMPDIR") && *getenv("TMPDIR") ? getenv("TMPDIR") : "/tmp";
    library_build self = {file, flags, make_temporary_folder(parent, "cset"), messages};
    if (!self.folder)
        return FAIL(why, "cannot compile in %s: %s; set TMPDIR", parent, strerror(errno));
    symbol library = intern_format("%s/algorithm.so", self.folder);
    bool loaded = write_glue(&self, why) && build_library(&self, library, why) &&
                  announce(file, library, why);
    remove_folder(self.folder);
    free(self.folder);
    return loaded;
}
