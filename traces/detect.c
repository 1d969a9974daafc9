#include "traces/detect.h"

#include <string.h>

#include "traces/edn.h"
#include "traces/json_syntax.h"

static bool takes_one_of(cursor *next, const char *bytes) {
    next->at = after_white_space(next->at);
    bool is_there = *next->at && strchr(bytes, *next->at);
    next->at += is_there;
    return is_there;
}

static bool is_named(const char *member, const char *name) {
    member += 1 + (member[1] == ':');
    return strncmp(member, name, strlen(name)) == 0 && member[strlen(name)] == '"';
}

/* Members come in any order, and either format may have unknown ones. */
static file_format format_of_json_object(cursor *next) {
    json_outline outline = {0};
    file_format found = FORMAT_TRACE;
    do {
        next->at = after_white_space(next->at);
        const char *member = next->at;
        if (*member != '"' || !scan_json_value(next, &outline))
            break;
        if (is_named(member, "format") || is_named(member, "events")) {
            found = FORMAT_TRACE;
            break;
        }
        if (is_named(member, "process") || is_named(member, "f"))
            found = FORMAT_JSON_HISTORY;
    } while (takes_one_of(next, ":") && scan_json_value(next, &outline) && takes_one_of(next, ","));
    ARRAY_FREE(&outline.lossy);
    return found;
}

static bool starts_tag_or_discard(const char *at) {
    return at[0] == '#' && (at[1] == '_' || (at[1] >= 'a' && at[1] <= 'z'));
}

static file_format format_of(cursor *next) {
    size_t digits = strspn(next->at, "0123456789");
    if (starts_history_row(next->at) || (digits && next->at[digits] == '\t'))
        return FORMAT_TEXT_HISTORY;
    bool is_list = takes_one_of(next, "(");
    bool is_enclosed = is_list || takes_one_of(next, "[");
    if (is_enclosed && takes_one_of(next, is_list ? ")" : "]"))
        return FORMAT_EDN_HISTORY;
    if (takes_one_of(next, ";") || starts_tag_or_discard(next->at))
        return FORMAT_EDN_HISTORY;
    if (!takes_one_of(next, "{")) {
        cursor_expected(next, is_enclosed ? "the first entry of a history" : "a JSON object");
        return FORMAT_NONE;
    }
    if (is_list || takes_one_of(next, ":;"))
        return FORMAT_EDN_HISTORY;
    return is_enclosed ? FORMAT_JSON_HISTORY : format_of_json_object(next);
}

static bool scan_start(cursor *next, void *found) {
    *(file_format *)found = format_of(next);
    return *(file_format *)found != FORMAT_NONE ||
           FAIL(next->why, "not a trace: %s", next->why->message);
}

file_format detect_format(scanner *in) {
    int first = scanner_peek(in);
    if (first == END_OF_TEXT)
        problem_set(&in->cause, "the file is empty");
    file_format found = FORMAT_NONE;
    size_t length = 0;
    if (first < 0 || !scanner_scan(in, scan_start, &found, &length))
        return FORMAT_NONE;
    in->position -= length;
    return found;
}
