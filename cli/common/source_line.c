#include "cli/common/source_line.h"

#include <ctype.h>
#include <string.h>

#include "base/source_file.h"
#include "base/text.h"

enum { LONGEST_LINE = 400, MAX_SIGNS = 5 };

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
    [EV_FENCE] = {"fence"},
    [EV_FLUSH] = {"write"},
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

/* Frees the file. Without a kind, any line will do. */
static char *take_line(source_file *file, size_t number, const event_kind *kind) {
    const char *line = number <= file->lines.count ? file->lines.items[number - 1] : NULL;
    char *found = line && (!kind || line_can_make(line, *kind)) ? trimmed(line) : NULL;
    source_free(file);
    return found;
}

char *source_line(const char *at, event_kind kind) {
    symbol path;
    size_t number = source_split_position(at, &path);
    source_file file;
    char *found = NULL;
    /* A file that we compiled is no namesake, and any of its lines can crash. */
    if (number && source_on_disk(path, &file))
        found = take_line(&file, number, source_locate(path) ? NULL : &kind);
    if (number && !found && source_built_in(path, &file))
        found = take_line(&file, number, &kind);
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
