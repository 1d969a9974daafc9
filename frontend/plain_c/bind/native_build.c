#include "frontend/plain_c/bind/native_build.h"

#include <dlfcn.h>
#include <errno.h>
#include <string.h>

#include "base/files.h"
#include "base/output.h"
#include "base/subprocess.h"
#include "native/runtime/thread.h"
#include "traces/event.h"

/* The library's table, which its create function returns as the root. */
typedef struct {
    int (*operations[OP_OTHER])(long key);
    void (*thread)(int id);
} adapter_table;

static const char table_code[] =
    "static int cset_native_insert(long key) { return cset_insert(key) != 0; }\n"
    "static int cset_native_delete(long key) { return cset_delete(key) != 0; }\n"
    "static int cset_native_search(long key) { return cset_search(key) != 0; }\n"
    "static void cset_native_thread(int id) { %s }\n"
    "static struct { int (*cset_operations[3])(long); void (*cset_start)(int); } cset_table =\n"
    "    {{cset_native_insert, cset_native_delete, cset_native_search}, cset_native_thread};\n"
    "__attribute__((visibility(\"default\"))) void *cset_native_create(void) {\n"
    "    %s return &cset_table;\n"
    "}\n";

/* Each run has a process of its own, so no thread ever meets a second set. */
static inline cset_result call(const adapter_table *table, op_kind op, cset_key key) {
    static _Thread_local bool has_started;
    if (!has_started) {
        has_started = true;
        table->thread((int)(native_self.index ? native_self.index - 1 : native_run.threads));
    }
    return BOOLEAN_RESULT(table->operations[op](key));
}

static cset_result call_insert(void *table, cset_key key) {
    return call(table, OP_INSERT, key);
}

static cset_result call_delete(void *table, cset_key key) {
    return call(table, OP_DELETE, key);
}

static cset_result call_search(void *table, cset_key key) {
    return call(table, OP_SEARCH, key);
}

static const cset_operation calls[] = {{"insert", call_insert, true, false},
                                       {"delete", call_delete, true, false},
                                       {"search", call_search, true, true},
                                       {0}};

typedef struct {
    const plain_file *file;
    const char *const *flags;
    char *folder;
    text *messages;
} library_build;

static bool defines(const c_program *code, const char *name) {
    size_t count = 0;
    const c_function *functions = c_program_functions(code, &count);
    for (size_t i = 0; i < count; i++)
        if (strcmp(functions[i].name, name) == 0)
            return true;
    return false;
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
    text_add(&table, table_code, defines(code, "cset_thread") ? "cset_thread(id);" : "",
             defines(code, "cset_create") ? "cset_create();" : "");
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
    made->set_operations = calls;
    made->operations = NULL;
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
