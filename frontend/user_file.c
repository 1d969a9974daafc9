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

enum { MAX_INCLUDES = 200 };

typedef struct {
    cset_algorithm algorithm; /* the file's own, with its name and path settled */
    uint64_t fingerprint;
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

static void note_include(const char *line, const char *from, path_list *files) {
    const char *quote = strstr(line, "include") ? strchr(line, '"') : NULL;
    if (!quote || line[strspn(line, " \t")] != '#' || files->count == MAX_INCLUDES)
        return;
    int folder = quote[1] == '/' ? 0 : (int)(base_name(from) - from);
    ARRAY_PUSH(files,
               intern_format("%.*s%.*s", folder, from, (int)strcspn(quote + 1, "\""), quote + 1));
}

static uint64_t hash_file(const char *path, uint64_t hash, path_list *included) {
    FILE *file = fopen(path, "r");
    char *line = NULL;
    size_t room = 0;
    while (file && getline(&line, &room, file) >= 0) {
        hash = hash_more(hash, hash_bytes(line, strlen(line)));
        note_include(line, path, included);
    }
    free(line);
    if (file)
        fclose(file);
    return hash;
}

/* Adds each file that it reads to `files`, which starts empty. */
static uint64_t hash_files(const char *path, path_list *files) {
    uint64_t hash = built_in_fingerprint();
    ARRAY_PUSH(files, intern(path));
    for (size_t i = 0; i < files->count; i++)
        if (is_file(files->items[i]))
            hash = hash_file(files->items[i], hash, files);
    return hash;
}

path_list user_algorithm_files(const char *path) {
    path_list files = {0};
    hash_files(path, &files);
    return files;
}

static uint64_t file_fingerprint(const char *path) {
    path_list files = {0};
    uint64_t hash = hash_files(path, &files);
    ARRAY_FREE(&files);
    return hash;
}

uint64_t algorithm_fingerprint(const cset_algorithm *algorithm) {
    ARRAY_EACH(file, &loaded) {
        if (&(*file)->algorithm == algorithm)
            return (*file)->fingerprint;
    }
    return built_in_fingerprint();
}

bool algorithm_is_stale(const cset_algorithm *algorithm) {
    return algorithm_path(algorithm) &&
           file_fingerprint(algorithm->file) != algorithm_fingerprint(algorithm);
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

const cset_algorithm *load_user_algorithm(const char *path, text *messages, problem *why) {
    if (!check_file(path, why))
        return NULL;
    path = intern(path);
    uint64_t fingerprint = file_fingerprint(path);
    source_remember(path);
    ARRAY_EACH(file, &loaded) {
        if ((*file)->algorithm.file == path && (*file)->fingerprint == fingerprint)
            return &(*file)->algorithm;
    }
    const cset_algorithm *announced = compile_algorithm(path, messages, why);
    if (!announced)
        return NULL;
    user_file *file = copy_bytes(&(user_file){*announced, fingerprint}, sizeof *file);
    file->algorithm.name = choose_name(announced->name, path);
    file->algorithm.file = path;
    ARRAY_PUSH(&loaded, file);
    return &file->algorithm;
}
