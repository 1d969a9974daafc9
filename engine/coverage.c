#include "engine/coverage.h"

#include <string.h>

#include "base/files.h"
#include "base/intern.h"
#include "base/map.h"
#include "base/source_file.h"

typedef struct {
    const void *code;
    symbol at;
    bool has_code;
    atomic_bool ran;
} declared_line;

static map declared;

static const void *code_of_algorithm(const cset_algorithm *algorithm) {
    return algorithm->plain ? (const void *)algorithm->plain : algorithm;
}

/* A compiler also gives instructions to a closing brace, and to no line at all. */
static bool has_code(const char *at) {
    symbol path = NULL;
    size_t number = source_split_position(at, &path);
    source_file file;
    if (!number || !source_on_disk(source_locate(path) ? source_locate(path) : path, &file))
        return number;
    const char *words = number <= file.lines.count ? file.lines.items[number - 1] : "";
    bool found = words[strspn(words, "{} \t\r")];
    source_free(&file);
    return found;
}

atomic_bool *coverage_declare(const void *code, const char *at) {
    symbol place = intern(base_name(at));
    map_entry *entry = map_put(&declared, hash_more((uintptr_t)code, (uintptr_t)place));
    if (!entry->pointer)
        entry->pointer =
            copy_bytes(&(declared_line){code, place, has_code(at), false}, sizeof(declared_line));
    return &((declared_line *)entry->pointer)->ran;
}

void coverage_reset(const cset_algorithm *algorithm) {
    MAP_EACH(entry, &declared) {
        declared_line *line = entry->pointer;
        if (line->code == code_of_algorithm(algorithm))
            line->ran = false;
    }
}

static int by_file_and_line(const void *one, const void *other) {
    const char *first = *(char *const *)one, *second = *(char *const *)other;
    size_t file = strcspn(first, ":");
    if (strncmp(first, second, file + 1) != 0 || strlen(first) == strlen(second))
        return strcmp(first, second);
    return strlen(first) < strlen(second) ? -1 : 1;
}

bool coverage_unreached(const cset_algorithm *algorithm, word_list *lines) {
    bool known = false;
    MAP_EACH(entry, &declared) {
        declared_line *line = entry->pointer;
        if (line->code != code_of_algorithm(algorithm))
            continue;
        known = true;
        if (line->has_code && !line->ran)
            word_list_add(lines, "%s", line->at);
    }
    ARRAY_SORT(lines, by_file_and_line);
    return known;
}
