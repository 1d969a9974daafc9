#include "frontend/cset_h/compiler.h"

#include <dlfcn.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/embedded.h"
#include "base/files.h"
#include "base/intern.h"
#include "base/json.h"
#include "base/subprocess.h"
#include "engine/registry.h"
#include "frontend/cset_h/crash_site.h"
#include "frontend/cset_h/hidden_state.h"
#include "frontend/cset_h/slips.h"
#include "frontend/cset_h/unsequenced.h"
#include "traces/event.h"

enum { SECONDS_TO_LOAD = 5 };

/* Hidden, or a user's `search` would be taken for ours. */
static const char *const always[] = {"-std=gnu11",
                                     "-g",
                                     "-fPIC",
                                     "-fvisibility=hidden",
                                     "-Wall",
                                     "-Wextra",
                                     "-Wno-unused-function",
                                     "-Wno-unused-parameter",
                                     "-Werror=implicit-function-declaration",
                                     "-Werror=incompatible-pointer-types",
                                     "-Werror=int-conversion",
                                     "-Werror=return-type",
                                     "-Werror=uninitialized",
                                     NULL};

/* A mistake must crash where it stands, and not be optimized into something else. */
static const char *const simulated[] = {"-O1",
                                        "-fno-optimize-sibling-calls",
                                        "-fno-delete-null-pointer-checks",
                                        "-fsanitize=bounds",
                                        "-fsanitize-undefined-trap-on-error",
                                        "-U_FORTIFY_SOURCE",
                                        "-Dprintf=cset_printf",
                                        "-Dfprintf=cset_fprintf",
                                        "-Dputs=cset_puts",
                                        "-D__assert_fail=cset_assert_fail",
                                        NULL};
/* The same, where the compiler has them. */
static const char *const newer[] = {"-ftrivial-auto-var-init=pattern", "-fno-finite-loops",
                                    "-fstack-clash-protection", NULL};

#ifdef __APPLE__
static const char *const as_library[] = {"-shared", "-undefined", "dynamic_lookup", NULL};
#else
static const char *const as_library[] = {"-shared", NULL};
#endif

typedef struct {
    const char *path;
    const char *const *flags;
    char *folder;
    symbol object, library;
    word_list header_folders;
    text *messages;
} build;

static bool unpack(build *self, const embedded_file *file, problem *why) {
    char *path = format_string("%s/%s", self->folder, file->path);
    for (char *slash = path + strlen(self->folder); (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        if (mkdir(path, S_IRWXU) == 0)
            word_list_add(&self->header_folders, "%s", path);
        *slash = '/';
    }
    FILE *out = fopen(path, "wb");
    bool written = out && fwrite(file->bytes, 1, file->size, out) == file->size;
    written = (out && fclose(out) == 0 && written) || FAIL(why, "%s: %s", path, strerror(errno));
    free(path);
    return written;
}

static bool prepare_folder(build *self, problem *why) {
    const char *parent = getenv("TMPDIR") && *getenv("TMPDIR") ? getenv("TMPDIR") : "/tmp";
    self->folder = make_temporary_folder(parent, "cset");
    if (!self->folder)
        return FAIL(why, "cannot compile in %s: %s; set TMPDIR", parent, strerror(errno));
    self->object = intern_format("%s/algorithm.o", self->folder);
    self->library = intern_format("%s/algorithm.so", self->folder);
    for (const embedded_file *file = embedded_files; file->path; file++)
        if (starts_with(file->path, "algos/") && !unpack(self, file, why))
            return false;
    return true;
}

static void build_free(build *self) {
    if (self->folder)
        remove_folder(self->folder);
    word_list_free(&self->header_folders);
    free(self->folder);
}

static tool_outcome compile_with(const build *self, const char *const *more, text *printed,
                                 problem *why) {
    word_list line = tool_named("CC", "cc");
    tool_add_all(&line, always);
    tool_add_all(&line, self->flags ? self->flags : simulated);
    tool_add_all(&line, more);
    ARRAY_EACH(folder, &self->header_folders)
        word_list_add(&line, "-I%s", *folder);
    word_list_add(&line, "-I%s", self->folder);
    tool_add_all(&line, (const char *const[]){"-o", self->object, "-c", "-xc", NULL});
    word_list_add(&line, "%s%s", strchr("-@", self->path[0]) ? "./" : "", self->path);
    return tool_run(&line, printed, why);
}

static bool names_any(const text *printed, const char *const *flags) {
    while (*flags && !strstr(text_string(printed), *flags))
        flags++;
    return *flags != NULL;
}

static bool fail_to_run(const build *self, problem *why) {
    return FAIL(why, "%s was not compiled (CC names the compiler): %s", self->path, why->message);
}

static bool compile(const build *self, text *messages, problem *why) {
    text printed = {0};
    tool_outcome outcome = compile_with(self, self->flags ? NULL : newer, &printed, why);
    if (names_any(&printed, newer)) {
        text_clear(&printed);
        outcome = compile_with(self, NULL, &printed, why);
    }
    text_add_string(messages, text_string(&printed));
    text_free(&printed);
    if (outcome == TOOL_DID_NOT_RUN)
        return fail_to_run(self, why);
    return outcome == TOOL_SUCCEEDED || FAIL(why, "%s does not compile", self->path);
}

static bool link_library(const build *self, problem *why) {
    word_list line = tool_named("CC", "cc");
    tool_add_all(&line, as_library);
    tool_add_all(&line, self->flags);
    tool_add_all(&line, (const char *const[]){"-o", self->library, self->object, NULL});
    tool_outcome outcome = tool_run(&line, self->messages, why);
    return outcome == TOOL_FAILED ? FAIL(why, "%s does not link", self->path)
                                  : outcome == TOOL_SUCCEEDED;
}

/* Constructors run outside any fiber, so a child process goes first. */
static bool survives_loading(const build *self) {
    pid_t child = fork();
    if (child == 0) {
        alarm(SECONDS_TO_LOAD);
        dlopen(self->library, RTLD_NOW | RTLD_LOCAL);
        _exit(0);
    }
    int status = 0;
    return child < 0 || waitpid(child, &status, 0) < 0 || status == 0;
}

static bool open_library(const build *self, problem *why) {
    if (!survives_loading(self))
        return FAIL(why, "%s crashes or hangs as it is loaded, in a constructor", self->path);
    if (!dlopen(self->library, RTLD_NOW | RTLD_LOCAL))
        return FAIL(why, "%s cannot be loaded: %s", self->path, dlerror());
    remember_library(self->library);
    return true;
}

/* With CSET_H defined the header is empty, so its macros stay as the user wrote them. Any fault
 * in the file is left for the compilation to report. */
static bool read_tokens(const build *self, c_token_list *tokens, problem *why) {
    text printed = {0}, source = {0};
    problem ignored;
    tool_outcome outcome =
        compile_with(self, (const char *const[]){"-E", "-DCSET_H", NULL}, &printed, why);
    if (outcome == TOOL_SUCCEEDED)
        read_text_file(self->object, &source, &ignored);
    *tokens = c_tokens_of(text_string(&source), self->path);
    text_free(&printed);
    text_free(&source);
    return outcome != TOOL_DID_NOT_RUN || fail_to_run(self, why);
}

/* Ahead of the compiler's messages, and once more in the cause, since those may fill a screen. */
static void tell_slips(const build *self, const c_token_list *tokens, const text *printed,
                       problem *why) {
    text slips = {0};
    explain_slips(tokens, text_string(printed), &slips);
    text_add_string(self->messages, text_string(&slips));
    if (slips.length && printed->length)
        problem_set(why, "%s; start with %.*s", why->message, (int)strcspn(slips.bytes, "\n"),
                    slips.bytes);
    text_free(&slips);
}

static bool compile_for_simulator(const build *self, problem *why) {
    c_token_list tokens;
    text printed = {0};
    bool compiled = false;
    if (read_tokens(self, &tokens, why)) {
        compiled =
            compile(self, &printed, why) && check_no_hidden_state(self->object, self->path, why);
        if (compiled)
            warn_of_unsequenced_accesses(&tokens, self->messages);
        else
            tell_slips(self, &tokens, &printed, why);
    }
    text_add_string(self->messages, text_string(&printed));
    text_free(&printed);
    ARRAY_FREE(&tokens);
    return compiled;
}

bool load_user_code(const char *path, const char *const *flags, text *messages, problem *why) {
    build made = {.path = path, .flags = flags, .messages = messages};
    bool loaded = prepare_folder(&made, why) &&
                  (flags ? compile(&made, messages, why) : compile_for_simulator(&made, why)) &&
                  link_library(&made, why) && open_library(&made, why);
    build_free(&made);
    return loaded;
}

static bool check_description(const cset_algorithm *algorithm, const char *path, problem *why) {
    if (!algorithm)
        return FAIL(why, "%s defines no algorithm: it must end with SET_ALGORITHM(...)", path);
    if ((unsigned)algorithm->structure >= CSET_STRUCTURE_COUNT ||
        (is_set_structure(algorithm->structure) && !algorithm->set_operations))
        return FAIL(why, "%s: its .structure does not fit its kind; see cset(3)", path);
    if (!operation_at(algorithm, 0))
        return FAIL(why, "%s: an OBJECT_ALGORITHM needs .operations", path);
    memory_model model;
    if (algorithm->memory_model && !memory_model_named(algorithm->memory_model, &model))
        return FAIL(why, "%s: its .memory_model must be \"sc\", \"tso\" or \"c11\"", path);
    cJSON *shape = cJSON_Parse(algorithm->shape ? algorithm->shape : "{}");
    bool is_object = cJSON_IsObject(shape);
    cJSON_Delete(shape);
    return is_object || FAIL(why, "%s: its .shape is not a JSON object", path);
}

const cset_algorithm *compile_algorithm(const char *path, text *messages, problem *why) {
    const cset_algorithm *announced = NULL;
    registry_divert(&announced);
    bool compiled = load_user_code(path, NULL, messages, why);
    registry_divert(NULL);
    return compiled && check_description(announced, path, why) ? announced : NULL;
}

static bool compile_traced(const build *self, problem *why) {
    /* Only clang knows the first, and without it leaves out blocks that others imply. */
    static const char *const tracing[] = {"-fsanitize-coverage=trace-pc,no-prune",
                                          "-fsanitize-coverage=trace-pc"};
    text printed = {0};
    bool compiled = false;
    for (size_t i = 0; !compiled && i < COUNT_OF(tracing); i++) {
        const char *const more[] = {"-O0",
                                    "-w",
                                    tracing[i],
                                    "-Dcset_printf=cset_twin_printf",
                                    "-Dcset_fprintf=cset_twin_fprintf",
                                    "-Dcset_puts=cset_twin_puts",
                                    NULL};
        compiled = compile_with(self, more, &printed, why) == TOOL_SUCCEEDED;
    }
    text_free(&printed);
    return compiled;
}

static bool list_library(const build *self, text *listing, problem *why) {
    word_list line = tool_named("OBJDUMP", "objdump");
    tool_add_all(&line, (const char *const[]){"-dl", "--no-show-raw-insn", self->library, NULL});
    return tool_run(&line, listing, why) == TOOL_SUCCEEDED;
}

const cset_algorithm *compile_twin(const char *path, text *listing, symbol *folder) {
    const cset_algorithm *announced = NULL;
    text messages = {0};
    problem ignored;
    build made = {.path = path, .messages = &messages};
    registry_divert(&announced);
    bool loaded = prepare_folder(&made, &ignored) && compile_traced(&made, &ignored) &&
                  link_library(&made, &ignored) && list_library(&made, listing, &ignored) &&
                  dlopen(made.library, RTLD_NOW | RTLD_LOCAL);
    registry_divert(NULL);
    *folder = loaded ? intern(made.folder) : NULL;
    build_free(&made);
    text_free(&messages);
    return loaded ? announced : NULL;
}
