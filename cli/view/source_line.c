#include "cli/view/source_line.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "base/embedded.h"
#include "base/text.h"
#include "cli/view/source_file.h"

enum { LONGEST_LINE = 400, LARGEST_SOURCE = 1 << 24, MAX_SIGNS = 5 };

/* A line that makes an event has one of these words in it. */
static const char *const signs[EVENT_KINDS][MAX_SIGNS] = {
    [EV_BEGIN_PARSE] = {"begin_parse"},
    [EV_END_PARSE] = {"end_parse"},
    [EV_BEGIN_MODIFY] = {"begin_modify"},
    [EV_END_MODIFY] = {"end_modify"},
    [EV_ALLOC] = {"new", "alloc"},
    [EV_READ] = {"read", "protect", "version"},
    [EV_WRITE] = {"write", "init", "new_keyed"},
    [EV_CAS] = {"cas"},
    [EV_RMW] = {"swap", "fetch_", "rmw"},
    [EV_LOCK] = {"lock"},
    [EV_UNLOCK] = {"unlock", "revert"},
    [EV_TRYLOCK] = {"try"},
    [EV_WAIT] = {"wait", "lock"},
    [EV_RETIRE] = {"retire"},
    [EV_FREE] = {"free", "retire"},
};

bool line_can_make(const char *line, event_kind kind) {
    for (const char *const *sign = signs[kind]; *sign; sign++)
        if (strcasestr(line, *sign))
            return true;
    return false;
}

static char *trimmed(const char *line) {
    line += strspn(line, " \t");
    size_t length = strlen(line);
    while (length > 0 && isspace((unsigned char)line[length - 1]))
        length--;
    return length <= LONGEST_LINE ? format_string("%.*s", (int)length, line) : NULL;
}

/* Closes the file, which may be NULL. */
/* Without a kind, any line will do. */
static char *line_of(FILE *file, long number, const event_kind *kind) {
    if (!file)
        return NULL;
    char *line = NULL;
    size_t room = 0;
    while (number > 0 && getline(&line, &room, file) >= 0)
        number--;
    char *found =
        line && number == 0 && (!kind || line_can_make(line, *kind)) ? trimmed(line) : NULL;
    free(line);
    fclose(file);
    return found;
}

/* The path comes from a trace, so nothing but C source is opened. */
static FILE *open_on_disk(const char *path) {
    const char *ending = strrchr(path, '.');
    struct stat about;
    if (!ending || (strcmp(ending, ".c") != 0 && strcmp(ending, ".h") != 0))
        return NULL;
    if (stat(path, &about) != 0 || !S_ISREG(about.st_mode) || about.st_size > LARGEST_SOURCE)
        return NULL;
    return fopen(path, "r");
}

static FILE *open_built_in(const char *path) {
    const embedded_file *file = embedded_find(path);
    return file ? fmemopen((void *)file->bytes, file->size, "r") : NULL;
}

char *source_line(const char *at, event_kind kind) {
    const char *colon = at ? strrchr(at, ':') : NULL;
    long number = colon ? strtol(colon + 1, NULL, 10) : 0;
    if (number <= 0)
        return NULL;
    char *path = format_string("%.*s", (int)(colon - at), at);
    /* A file that we compiled is no namesake, and any of its lines can crash. */
    const char *located = source_locate(path);
    char *found = line_of(open_on_disk(located), number, located == path ? &kind : NULL);
    if (!found)
        found = line_of(open_built_in(path), number, &kind);
    free(path);
    return found;
}

char *witness_source_line(const witness *shown) {
    ARRAY_EACH(line, &shown->nearby)
        if (line->index == shown->event && line->at == shown->at)
            return source_line(shown->at, line->kind);
    /* A fault makes no event, and any access may be the cause of one. */
    char *found = NULL;
    for (int kind = 0; kind < EVENT_KINDS && !found; kind++)
        found = source_line(shown->at, (event_kind)kind);
    return found;
}
