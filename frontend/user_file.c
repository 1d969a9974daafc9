#include "frontend/user_file.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/embedded.h"
#include "base/files.h"
#include "base/map.h"
#include "base/source_file.h"
#include "engine/registry.h"
#include "frontend/cset_h/compiler.h"
#include "frontend/plain_c/bind/native_build.h"
#include "frontend/reference.h"
#include "spec/spec.h"

enum { MAX_INCLUDES = 200 };

typedef struct {
    cset_algorithm algorithm; /* the file's own, with its name and path settled */
    uint64_t fingerprint;
    const plain_file *plain; /* NULL if it is written against cset.h */
} user_file;

static ARRAY(user_file *) loaded;

bool is_user_path(const char *word) {
    return strchr(word, '/') || has_ending(word, ".c");
}

static uint64_t built_in_fingerprint(void) {
    uint64_t hash = 0;
    for (const embedded_file *file = embedded_files; file->path; file++)
        if (starts_with(file->path, "algos/"))
            hash = hash_more(hash, hash_bytes(file->bytes, file->size));
    return hash;
}

static void note_file(path_list *files, symbol path) {
    ARRAY_EACH(known, files)
        if (*known == path)
            return;
    ARRAY_PUSH(files, path);
}

static void note_include(const char *line, const char *from, const word_list *cflags,
                         path_list *files) {
    const char *quote = strstr(line, "include") ? strpbrk(line, "\"<") : NULL;
    if (!quote || line[strspn(line, " \t")] != '#' || files->count >= MAX_INCLUDES)
        return;
    symbol name = intern_bytes(quote + 1, strcspn(quote + 1, "\">"));
    int folder = name[0] == '/' ? 0 : (int)(base_name(from) - from);
    if (*quote == '"')
        note_file(files, intern_format("%.*s%s", folder, from, name));
    ARRAY_EACH(flag, cflags)
        if (starts_with(*flag, "-I") && is_file(intern_format("%s/%s", *flag + 2, name)))
            note_file(files, intern_format("%s/%s", *flag + 2, name));
}

static uint64_t hash_file(const char *path, uint64_t hash, const word_list *cflags,
                          path_list *included) {
    FILE *file = fopen(path, "r");
    char *line = NULL;
    size_t room = 0;
    while (file && getline(&line, &room, file) >= 0) {
        hash = hash_more(hash, hash_bytes(line, strlen(line)));
        note_include(line, path, cflags, included);
    }
    free(line);
    if (file)
        fclose(file);
    return hash;
}

/* Adds each file that it reads to `files`, which starts empty. `plain` may be NULL; it knows the
 * files that only a compiler can find, such as one that a macro names. */
static uint64_t hash_files(const char *path, const plain_file *plain, path_list *files) {
    uint64_t hash = built_in_fingerprint();
    directives said;
    problem ignored;
    directives_read(path, &said, &ignored);
    ARRAY_PUSH(files, intern(path));
    ARRAY_EACH(source, &said.recipe.sources)
        note_file(files, intern(*source));
    for (size_t i = 0; plain && i < c_program_files(plain->code)->count; i++)
        note_file(files, intern(c_program_files(plain->code)->items[i]));
    for (size_t i = 0; i < files->count; i++)
        if (is_file(files->items[i]))
            hash = hash_file(files->items[i], hash, &said.recipe.cflags, files);
    directives_free(&said);
    return hash;
}

path_list user_algorithm_files(const char *path) {
    path_list files = {0};
    hash_files(path, NULL, &files);
    ARRAY_EACH(file, &loaded) {
        const char *own = (*file)->algorithm.spec;
        if ((*file)->algorithm.file == intern(path) && own && is_user_path(own))
            note_file(&files, intern(own));
    }
    return files;
}

static uint64_t file_fingerprint(const char *path, const plain_file *plain) {
    path_list files = {0};
    uint64_t hash = hash_files(path, plain, &files);
    ARRAY_FREE(&files);
    return hash;
}

static const user_file *file_of(const cset_algorithm *algorithm) {
    ARRAY_EACH(file, &loaded) {
        if (&(*file)->algorithm == algorithm || &(*file)->algorithm == algorithm->original)
            return *file;
    }
    return NULL;
}

static bool is_current(const user_file *file) {
    return file_fingerprint(file->algorithm.file, file->plain) == file->fingerprint;
}

uint64_t algorithm_fingerprint(const cset_algorithm *algorithm) {
    return file_of(algorithm) ? file_of(algorithm)->fingerprint : built_in_fingerprint();
}

bool trusts_a_lock(const cset_algorithm *algorithm) {
    const user_file *file = file_of(algorithm->original ? algorithm->original : algorithm);
    return file && file->plain && file->plain->said.recipe.locks.count > 0;
}

bool algorithm_is_stale(const cset_algorithm *algorithm) {
    return file_of(algorithm) && !is_current(file_of(algorithm));
}

static bool is_free_name(const char *name, symbol path) {
    ARRAY_EACH(file, &loaded) {
        if ((*file)->algorithm.file != path && strcasecmp((*file)->algorithm.name, name) == 0)
            return false;
    }
    return *name && !algorithm_named(name);
}

/* Reports are grouped by name, and a copied file often keeps its parent's. */
static symbol choose_name(const char *own, symbol path) {
    symbol stem = intern_bytes(base_name(path), strcspn(base_name(path), "."));
    if (own && is_free_name(own, path))
        return own;
    return is_free_name(stem, path) ? stem : path;
}

static bool check_file(const char *path, problem *why) {
    struct stat about;
    if (stat(path, &about) != 0 || access(path, R_OK) != 0)
        return FAIL(why, "%s: %s%s", path, strerror(errno),
                    errno == ENOENT ? "; 'new' writes a file to start from" : "");
    return S_ISREG(about.st_mode) || FAIL(why, "%s is not a C file", path);
}

/* As the file has it, before its specification is looked up. */
static cset_algorithm *load_file(const char *path, text *messages, problem *why) {
    if (!check_file(path, why))
        return NULL;
    path = intern(path);
    source_remember(path);
    ARRAY_EACH(file, &loaded) {
        if ((*file)->algorithm.file == path && is_current(*file))
            return &(*file)->algorithm;
    }
    user_file made = {.fingerprint = file_fingerprint(path, NULL)};
    const cset_algorithm *compiled = NULL;
    if (!is_plain_c(path)) {
        compiled = compile_algorithm(path, messages, why);
    } else if ((made.plain = plain_file_load(path, messages, why))) {
        compiled = made.plain->algorithm;
        made.fingerprint = file_fingerprint(path, made.plain);
    }
    if (!compiled)
        return NULL;
    made.algorithm = *compiled;
    made.algorithm.name = choose_name(made.plain ? NULL : compiled->name, path);
    made.algorithm.file = path;
    const char *own = compiled->spec;
    if (own && is_user_path(own) && own[0] != '/')
        made.algorithm.spec = intern_format("%.*s%s", (int)(base_name(path) - path), path, own);
    ARRAY_PUSH(&loaded, copy_bytes(&made, sizeof made));
    return &ARRAY_LAST(&loaded)->algorithm;
}

/* Makes sure that `spec_of_algorithm` finds what it names, as that is now. */
static bool settle_spec(cset_algorithm *algorithm, text *messages, problem *why) {
    const char *word = algorithm->spec;
    if (word && is_user_path(word)) {
        const cset_algorithm *reference = load_file(word, messages, why);
        if (!reference || !register_reference(reference, why))
            return FAIL(why, "the reference for %s: %s", algorithm->name, why->message);
    }
    const spec *named = spec_of_algorithm(algorithm);
    if (word && !named)
        return FAIL(why, "there is no spec '%.80s'; name " SPEC_CHOICES, word);
    if (word && !spec_suits(named, algorithm, why))
        return FAIL(why, "%s does not fit the spec %s: %s", algorithm->name, word, why->message);
    if (algorithm->plain && holds_values(kind_of_algorithm(algorithm)))
        algorithm->capacity = holds_values(named) ? probe_capacity(algorithm) : 0;
    return true;
}

const cset_algorithm *load_user_algorithm(const char *path, text *messages, problem *why) {
    cset_algorithm *algorithm = load_file(path, messages, why);
    return algorithm && settle_spec(algorithm, messages, why) ? algorithm : NULL;
}

const cset_algorithm *algorithm_with_spec(const cset_algorithm *algorithm, const char *word,
                                          text *messages, problem *why) {
    static ARRAY(cset_algorithm *) copies;
    cset_algorithm copy = *(algorithm = algorithm->original ? algorithm->original : algorithm);
    copy.original = algorithm;
    copy.spec = intern(word);
    if (!settle_spec(&copy, messages, why))
        return NULL;
    ARRAY_EACH(known, &copies)
        if ((*known)->original == algorithm && (*known)->spec == copy.spec)
            return *known;
    ARRAY_PUSH(&copies, copy_bytes(&copy, sizeof copy));
    return ARRAY_LAST(&copies);
}

bool load_user_natively(const char *path, const char *const *flags, text *messages, problem *why) {
    if (!is_plain_c(path))
        return load_user_code(path, flags, messages, why);
    const cset_algorithm *simulated = load_user_algorithm(path, messages, why);
    return simulated && load_plain_natively(file_of(simulated)->plain, flags, messages, why);
}

bool draft_user_adapter(const char *source, const char *path, text *draft, text *messages,
                        problem *why) {
    if (!check_file(source, why))
        return false;
    return is_plain_c(source)
               ? plain_file_draft(source, path, draft, messages, why)
               : FAIL(why, "%s is written against cset.h, and needs no adapter", source);
}
