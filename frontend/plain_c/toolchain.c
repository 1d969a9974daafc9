#include "frontend/plain_c/toolchain.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/embedded.h"
#include "base/files.h"
#include "base/subprocess.h"

/* Unoptimized, but as -O1 sees it: only then does a C99 `inline` function get a body. With the
 * root as the folder that it compiles in, clang would shorten absolute paths. */
static const char *const FLAGS[] = {"-c",
                                    "-emit-llvm",
                                    "-g",
                                    "-O1",
                                    "-Xclang",
                                    "-disable-llvm-passes",
                                    "-Xclang",
                                    "-disable-lifetime-markers",
                                    "-U__OPTIMIZE__",
                                    "-D__NO_INLINE__",
                                    "-U_FORTIFY_SOURCE",
                                    "-fdebug-compilation-dir=.",
                                    "-fno-strict-aliasing",
                                    "-fno-discard-value-names",
                                    "-fheinous-gnu-extensions",
                                    "-fcommon",
                                    "-pthread",
                                    "-Wno-atomic-alignment",
                                    "-Werror=atomic-memory-ordering", /* clang drops the access */
                                    "-Wno-error=implicit-function-declaration",
                                    "-Wno-error=implicit-int",
                                    "-Wno-error=int-conversion",
                                    "-Wno-error=incompatible-function-pointer-types",
#ifdef __x86_64__
                                    "-mcx16",
#endif
                                    NULL};

typedef struct {
    const c_recipe *recipe;
    symbol translator, clang;
    char *folder;
    word_list *files;
    text *messages;
} c_build;

static symbol on_path(const char *name) {
    word_list folders = split_words(getenv("PATH") ? getenv("PATH") : "", ":");
    symbol found = strchr(name, '/') && access(name, X_OK) == 0 ? intern(name) : NULL;
    ARRAY_EACH(folder, &folders)
        if (!found && access(intern_format("%s/%s", *folder, name), X_OK) == 0)
            found = intern_format("%s/%s", *folder, name);
    word_list_free(&folders);
    return found;
}

static bool find_tools(c_build *self, problem *why) {
    char *own = program_path();
    self->translator = on_path(
        own ? intern_format("%.*scset-llvm", (int)(base_name(own) - own), own) : "cset-llvm");
    free(own);
    if (!self->translator)
        return FAIL(why, "plain C needs clang and LLVM, and this cset was built without them: "
                         "install the packages clang and llvm-dev, and build it again");
    word_list line = {0};
    tool_add_all(&line, (const char *const[]){self->translator, "--clang", NULL});
    text printed = {0};
    bool runs = tool_run(&line, &printed, why) == TOOL_SUCCEEDED;
    word_list names = split_words(text_string(&printed), "\n");
    for (size_t i = 0; runs && i < names.count && !self->clang; i++)
        self->clang = on_path(names.items[i]);
    if (!self->clang)
        problem_set(why, "plain C needs clang: install the package %s",
                    runs && names.count ? names.items[0] : "clang");
    word_list_free(&names);
    text_free(&printed);
    return self->clang;
}

bool has_plain_c_tools(problem *why) {
    return find_tools(&(c_build){0}, why);
}

static symbol write_source(const c_build *self, const char *name, const char *contents,
                           problem *why) {
    symbol path = intern_format("%s/%s", self->folder, name);
    FILE *file = fopen(path, "w");
    bool written = file && fputs(contents, file) >= 0;
    if ((!file || fclose(file) == 0) && written)
        return path;
    problem_set(why, "cannot compile in %s: %s; set TMPDIR", self->folder, strerror(errno));
    return NULL;
}

static void note_file(const c_build *self, const char *path) {
    while (starts_with(path, "./"))
        path += 2;
    ARRAY_EACH(known, self->files)
        if (strcmp(*known, path) == 0)
            return;
    if (*path && !starts_with(path, self->folder))
        word_list_add(self->files, "%s", path);
}

/* It is a rule of make's, with a backslash before a space in a name. */
static void read_dependencies(const c_build *self, const char *path) {
    text rule = {0};
    text name = {0};
    read_text_file(path, &rule, &(problem){0});
    const char *colon = strchr(text_string(&rule), ':');
    for (const char *at = colon ? colon + 1 : ""; *at; at++) {
        bool escapes =
            (*at == '\\' && (at[1] == ' ' || at[1] == '#')) || (*at == '$' && at[1] == '$');
        at += escapes;
        if (escapes || !(strchr(" \n", *at) || (*at == '\\' && at[1] == '\n'))) {
            text_add_bytes(&name, at, 1);
            continue;
        }
        note_file(self, text_string(&name));
        text_clear(&name);
    }
    text_free(&name);
    text_free(&rule);
}

bool file_mentions(const char *path, const char *words) {
    text contents = {0};
    bool found =
        read_text_file(path, &contents, &(problem){0}) && strstr(text_string(&contents), words);
    text_free(&contents);
    return found;
}

static word_list clang_line(const c_build *self, const char *output) {
    word_list line = {0};
    word_list_add(&line, "%s", self->clang);
    tool_add_all(&line, FLAGS);
    tool_add_all(&line, (const char *const[]){"-o", output, "-x", "c", NULL});
    return line;
}

/* `every_function` keeps the static ones that nothing calls. */
static tool_outcome run_clang(const c_build *self, size_t index, const char *ending,
                              bool every_function, text *said, problem *why) {
    const char *source = self->recipe->sources.items[index];
    word_list line = clang_line(self, intern_format("%s/%zu.bc", self->folder, index));
    ARRAY_EACH(flag, &self->recipe->cflags)
        word_list_add(&line, "%s", *flag);
    symbol rule = intern_format("%s/%zu.d", self->folder, index);
    tool_add_all(&line, (const char *const[]){"-MMD", "-MT", "rule", "-MF", rule, NULL});
    if (file_mentions(source, "pragma omp"))
        word_list_add(&line, "-fopenmp");
    if (every_function)
        word_list_add(&line, "-femit-all-decls");
    if (ending)
        word_list_add(&line, "-include");
    word_list_add(&line, "%s%s", *source == '-' || *source == '@' ? "./" : "", source);
    if (ending)
        word_list_add(&line, "%s", ending);
    tool_outcome outcome = tool_run(&line, said, why);
    read_dependencies(self, rule);
    return outcome;
}

static bool compile_source(const c_build *self, size_t index, problem *why) {
    const c_recipe *recipe = self->recipe;
    const char *source = recipe->sources.items[index];
    symbol ending = NULL;
    if (index == 0 && recipe->appended &&
        !(ending = write_source(self, "appended.c", recipe->appended, why)))
        return false;
    note_file(self, source);
    /* Only a file without operations is compiled to see what functions it has. Some headers have
     * functions that cannot be compiled unless they are inlined. */
    bool lists = index == 0 && !ending && !file_mentions(source, "cset_");
    text said = {0};
    tool_outcome outcome = run_clang(self, index, ending, lists, &said, why);
    if (outcome == TOOL_FAILED && lists) {
        text_clear(&said);
        outcome = run_clang(self, index, ending, false, &said, why);
    }
    text_add_string(self->messages, text_string(&said));
    text_free(&said);
    return outcome == TOOL_FAILED ? FAIL(why, "%s does not compile", source)
                                  : outcome == TOOL_SUCCEEDED;
}

static bool run_tool(const c_build *self, word_list *line, const char *failure, problem *why) {
    tool_outcome outcome = tool_run(line, self->messages, why);
    return outcome == TOOL_FAILED ? FAIL(why, "%s %s", self->recipe->sources.items[0], failure)
                                  : outcome == TOOL_SUCCEEDED;
}

static bool build_in_folder(const c_build *self, ir_code *code, problem *why) {
    for (size_t i = 0; i < self->recipe->sources.count; i++)
        if (!compile_source(self, i, why))
            return false;
    symbol libc = write_source(self, "libc.c", embedded_find("prelude/libc.c")->bytes, why);
    if (!libc)
        return false;
    symbol compiled_libc = intern_format("%s/libc.bc", self->folder);
    word_list line = clang_line(self, compiled_libc);
    tool_add_all(&line, (const char *const[]){"-w", "-fno-builtin", libc, NULL});
    if (!run_tool(self, &line, "needs cset's C library, which does not compile", why))
        return false;
    symbol output = intern_format("%s/code", self->folder);
    line = (word_list){0};
    tool_add_all(&line, (const char *const[]){self->translator, output, compiled_libc, NULL});
    for (size_t i = 0; i < self->recipe->sources.count; i++)
        word_list_add(&line, "%s/%zu.bc", self->folder, i);
    word_list_add(&line, "--");
    ARRAY_EACH(name, &self->recipe->locks)
        word_list_add(&line, "%s", *name);
    return run_tool(self, &line, "does not link", why) && ir_code_read(code, output, why);
}

bool translate_sources(const c_recipe *recipe, ir_code *code, word_list *files, text *messages,
                       problem *why) {
    c_build self = {recipe, .files = files, .messages = messages};
    if (!find_tools(&self, why))
        return false;
    const char *parent = getenv("TMPDIR") && *getenv("TMPDIR") ? getenv("TMPDIR") : "/tmp";
    self.folder = make_temporary_folder(parent, "cset");
    if (!self.folder)
        return FAIL(why, "cannot compile in %s: %s; set TMPDIR", parent, strerror(errno));
    bool built = build_in_folder(&self, code, why);
    remove_folder(self.folder);
    free(self.folder);
    return built;
}
