#include "base/source_file.h"

#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "base/embedded.h"
#include "base/files.h"

enum { LARGEST_SOURCE = 1 << 24 };

/* Closes the stream, which may be NULL. */
static bool read_lines(FILE *stream, const char *path, source_file *found) {
    if (!stream)
        return false;
    *found = (source_file){.path = intern(path)};
    char *line = NULL;
    size_t room = 0;
    while (getline(&line, &room, stream) >= 0)
        ARRAY_PUSH(&found->lines, format_string("%.*s", (int)strcspn(line, "\r\n"), line));
    free(line);
    fclose(stream);
    return true;
}

static bool is_c_source(const char *path) {
    const char *ending = strrchr(path, '.');
    return ending && (strcmp(ending, ".c") == 0 || strcmp(ending, ".h") == 0);
}

bool source_built_in(const char *path, source_file *found) {
    const embedded_file *file = is_c_source(path) ? embedded_find(path) : NULL;
    return file && read_lines(fmemopen((void *)file->bytes, file->size, "r"), file->path, found);
}

static path_list remembered;

void source_remember(symbol path) {
    ARRAY_PUSH(&remembered, path);
}

const char *source_locate(const char *name) {
    for (size_t i = remembered.count; i-- > 0;)
        if (strcmp(base_name(remembered.items[i]), name) == 0)
            return remembered.items[i];
    return NULL;
}

bool source_on_disk(const char *path, source_file *found) {
    path = source_locate(path) ? source_locate(path) : path;
    struct stat about;
    return is_c_source(path) && stat(path, &about) == 0 && S_ISREG(about.st_mode) &&
           about.st_size <= LARGEST_SOURCE && read_lines(fopen(path, "r"), path, found);
}

void source_free(source_file *file) {
    word_list_free(&file->lines);
}

/* The name in `#include "../list/lazy.c"`, as a tail for embedded_find; or NULL. */
static symbol included_by(const char *line) {
    static const char directive[] = "#include \"";
    if (strncmp(line, directive, strlen(directive)) != 0)
        return NULL;
    const char *name = line + strlen(directive);
    name += strspn(name, "./");
    symbol tail = intern_bytes(name, strcspn(name, "\""));
    return strcmp(tail, "cset.h") == 0 ? NULL : tail;
}

static bool is_listed(const path_list *paths, symbol path) {
    ARRAY_EACH(listed, paths)
        if (*listed == path)
            return true;
    return false;
}

/* A neighbour of the file comes before a namesake in another folder. */
static bool open_included(const source_file *from, symbol tail, source_file *found) {
    int folder = (int)(base_name(from->path) - from->path);
    return source_built_in(intern_format("%.*s%s", folder, from->path, tail), found) ||
           source_built_in(tail, found);
}

static void add_included(const source_file *file, path_list *family) {
    ARRAY_EACH(line, &file->lines) {
        symbol tail = included_by(*line);
        source_file parent;
        if (!tail || !open_included(file, tail, &parent))
            continue;
        if (!is_listed(family, parent.path))
            ARRAY_PUSH(family, parent.path);
        source_free(&parent);
    }
}

void source_family(const source_file *file, path_list *family) {
    size_t next = family->count;
    add_included(file, family);
    source_file parent;
    while (next < family->count && source_built_in(family->items[next++], &parent)) {
        add_included(&parent, family);
        source_free(&parent);
    }
}

size_t source_split_position(const char *at, symbol *file) {
    const char *colon = at ? strrchr(at, ':') : NULL;
    long line = colon ? strtol(colon + 1, NULL, 10) : 0;
    if (line <= 0)
        return 0;
    *file = intern_bytes(at, (size_t)(colon - at));
    return (size_t)line;
}
