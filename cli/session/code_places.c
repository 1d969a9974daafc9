#include "cli/session/code_places.h"

#include <ctype.h>
#include <string.h>

#include "base/files.h"
#include "engine/registry.h"
#include "frontend/plain_c/program.h"
#include "frontend/plain_c/run/inspection.h"
#include "frontend/user_file.h"

static const char NAME_LETTERS[] =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_";

code_place place_at(const char *at) {
    code_place place = {0};
    place.line = source_split_position(at, &place.file);
    return place;
}

symbol place_name(code_place place) {
    return intern_format("%s:%zu", base_name(place.file), place.line);
}

code_place place_of_thread(const session *current, uint32_t thread) {
    const machine *running = session_machine(current);
    const event_list *events = session_events(current);
    for (size_t i = events->count; !running && i-- > 0;)
        if (events->items[i].thread == thread && events->items[i].kind != EV_RETURN)
            return place_at(events->items[i].at);
    const cset_request *request = running ? machine_request(running, thread) : NULL;
    const fault *fell = request ? machine_fault(running) : NULL;
    if (fell && fell->thread == thread && fell->at != source_position(request->at))
        return place_at(fell->at);
    return place_at(request ? request->at : NULL);
}

static const c_runnable *plain_code(const session *current) {
    const cset_algorithm *algorithm = session_algorithm(current);
    return algorithm && algorithm->plain ? runnable_of(algorithm) : NULL;
}

/* A user's file may include built-in ones, which were compiled from a folder that is gone. */
bool open_place(const session *current, code_place place, source_file *file, problem *why) {
    bool built_in = session_algorithm(current) && !algorithm_path(session_algorithm(current));
    return (!built_in && source_on_disk(place.file, file)) ||
           (!plain_code(current) && source_built_in(base_name(place.file), file)) ||
           FAIL(why, "cannot read %s", place.file);
}

/* What the text says. */

static bool is_macro_name(const char *name, size_t length) {
    return length > 1 && strspn(name, "ABCDEFGHIJKLMNOPQRSTUVWXYZ_") >= length;
}

/* In `static bool find(list *set) {` and in `REPLACEABLE(bool, find, (list *set)) {`. */
static symbol function_started_by(const char *line) {
    const char *end = strchr(line, '(');
    if (!end || !(isalpha((unsigned char)*line) || *line == '_') || strrchr(line, ';') > end)
        return NULL;
    if (starts_with(line, "REPLACEABLE(") && strchr(line, ',')) {
        const char *name = strchr(line, ',') + 1;
        name += strspn(name, " ");
        return intern_bytes(name, strspn(name, NAME_LETTERS));
    }
    while (end > line && end[-1] == ' ')
        end--;
    const char *name = end;
    while (name > line && strchr(NAME_LETTERS, name[-1]))
        name--;
    size_t length = (size_t)(end - name);
    return length && !is_macro_name(name, length) ? intern_bytes(name, length) : NULL;
}

/* The user's own macros count, since they may hold any of ours. */
static bool makes_request(const char *line) {
    static const char silent[] = " SHARED FIXED TAG_OF TAGGED UNTAGGED BUCKET_OF ASSERT KEEP "
                                 "LAYOUT_OF BOOLEAN_RESULT INTEGER_RESULT COUNT_OF ";
    if (!isspace((unsigned char)*line) || starts_with(line + strspn(line, " \t"), "* "))
        return false;
    for (size_t length; *line && !starts_with(line, "/*") && !starts_with(line, "//");
         line += length ? length : 1) {
        length = strspn(line, NAME_LETTERS);
        if (is_macro_name(line, length) && line[length + strspn(line + length, " ")] == '(' &&
            !strstr(silent, intern_format(" %.*s ", (int)length, line)))
            return true;
    }
    return false;
}

symbol function_around(const session *current, code_place place) {
    source_file file;
    if (!place.line || !open_place(current, place, &file, &(problem){0}))
        return NULL;
    symbol name = NULL;
    for (size_t i = place.line; !name && i-- > 0 && i < file.lines.count;) {
        if (*file.lines.items[i] == '}' && i + 1 < place.line)
            break;
        name = function_started_by(file.lines.items[i]);
    }
    source_free(&file);
    return name;
}

/* Reading a place. */

static void add_file(path_list *files, symbol path) {
    ARRAY_EACH(listed, files)
        if (strcmp(base_name(*listed), base_name(path)) == 0)
            return;
    ARRAY_PUSH(files, path);
}

/* The algorithm's own comes first. */
static path_list files_of_code(const session *current) {
    const cset_algorithm *algorithm = session_algorithm(current);
    const c_runnable *plain = plain_code(current);
    path_list files = {0};
    if (!algorithm) {
        ARRAY_EACH(next, &current->record->all)
            if (place_at(next->at).line)
                add_file(&files, place_at(next->at).file);
    } else if (plain) {
        add_file(&files, intern(algorithm->file));
        ARRAY_EACH(each, &plain->image.code.signatures)
            add_file(&files, ir_text(&plain->image.code, each->file));
    } else {
        if (algorithm_path(algorithm))
            files = user_algorithm_files(algorithm->file);
        add_file(&files, intern(algorithm->file));
        source_file file;
        for (size_t i = 0, own = files.count; i < own; i++)
            if (open_place(current, (code_place){.file = files.items[i]}, &file, &(problem){0})) {
                source_family(&file, &files);
                source_free(&file);
            }
    }
    return files;
}

static bool find_file(const path_list *files, code_place *place, problem *why) {
    suggestion best = {.typed = base_name(place->file)};
    text names = {0};
    bool found = false;
    ARRAY_EACH(path, files) {
        if (!found && (found = strcmp(base_name(*path), best.typed) == 0))
            place->file = *path;
        suggestion_offer(&best, base_name(*path));
        text_add(&names, "%s%s", names.length ? ", " : "the code is in ", base_name(*path));
    }
    if (!found)
        suggestion_fail(&best, "file", names.length ? text_string(&names) : NULL, why);
    text_free(&names);
    return found;
}

static void find_plain_function(const c_runnable *plain, suggestion *name, code_place *place) {
    const ir_code *code = &plain->image.code;
    ARRAY_EACH(function, &code->functions) {
        if (!is_users_function(plain, function))
            continue;
        suggestion_offer(name, ir_text(code, function->name));
        if (!place->line && strcmp(ir_text(code, function->name), name->typed) == 0)
            *place = place_at(ir_text(code, function->at));
    }
    ARRAY_EACH(each, &code->signatures) /* which no operation calls */
        if (!place->line && strcmp(ir_text(code, each->name), name->typed) == 0)
            *place = (code_place){ir_text(code, each->file), each->line};
}

static void find_function_in_text(const session *current, symbol path, suggestion *name,
                                  code_place *place) {
    source_file file;
    if (!open_place(current, (code_place){.file = path}, &file, &(problem){0}))
        return;
    for (size_t i = 0; !place->line && i < file.lines.count; i++) {
        symbol started = function_started_by(file.lines.items[i]);
        if (started)
            suggestion_offer(name, started);
        if (started && strcmp(started, name->typed) == 0)
            *place = (code_place){path, i + 1};
    }
    source_free(&file);
}

static bool find_function(const session *current, const path_list *files, const char *word,
                          code_place *place, problem *why) {
    suggestion name = {.typed = word};
    *place = (code_place){0};
    if (plain_code(current))
        find_plain_function(plain_code(current), &name, place);
    else
        ARRAY_EACH(path, files)
            find_function_in_text(current, *path, &name, place);
    return place->line ||
           suggestion_fail(&name, "function", "give FILE:LINE, a line, or a function", why);
}

bool read_place(const session *current, const char *word, code_place *place, problem *why) {
    const char *colon = strrchr(word, ':'), *last = colon ? colon + 1 : word;
    path_list files = files_of_code(current);
    uint32_t thread;
    int64_t line = 0;
    bool sound = true;
    *place = (code_place){.file = files.count ? files.items[0] : NULL};
    if (colon) {
        place->file = intern_bytes(word, (size_t)(colon - word));
        if ((sound = find_file(&files, place, why)))
            files.items[0] = place->file, files.count = 1;
    } else if (current_thread(current, &thread, why) && place_of_thread(current, thread).line) {
        *place = place_of_thread(current, thread);
    }
    if (sound && (isalpha((unsigned char)*last) || *last == '_')) {
        sound = find_function(current, &files, last, place, why);
    } else if (sound) {
        sound = parse_integer(last, "the line", 1, INT32_MAX, &line, why) &&
                (place->file || FAIL(why, "no event of this trace has a line"));
        place->line = (size_t)line;
    }
    ARRAY_FREE(&files);
    return sound;
}

static bool has_plain_code(const c_runnable *plain, symbol line) {
    const ir_code *code = &plain->image.code;
    const ir_function *function = code->functions.items;
    ARRAY_EACH(note, &code->notes) {
        while (note->instruction - function->first >= function->count)
            function++;
        if (note->kind == IR_NOTE_LINE && is_users_function(plain, function) &&
            strcmp(base_name(ir_text(code, note->subject)), line) == 0)
            return true;
    }
    return false;
}

static bool is_in_trace(const playback *record, code_place place, problem *why) {
    symbol line = place_name(place);
    ARRAY_EACH(next, &record->all)
        if (next->at && source_position(next->at) == line)
            return true;
    return FAIL(why, "no event of this trace is at %s", line);
}

bool move_to_code(const session *current, code_place *place, problem *why) {
    if (current->record)
        return is_in_trace(current->record, *place, why);
    const c_runnable *plain = plain_code(current);
    source_file file;
    if (!open_place(current, *place, &file, why))
        return false;
    code_place next = *place;
    bool found = false;
    for (; next.line <= file.lines.count; next.line++) {
        const char *line = file.lines.items[next.line - 1];
        found = plain ? has_plain_code(plain, place_name(next)) : makes_request(line);
        if (found || *line == '}')
            break;
    }
    if (place->line > file.lines.count)
        problem_set(why, "%s has no line %zu: it ends at %zu", base_name(place->file), place->line,
                    file.lines.count);
    else if (!found)
        problem_set(why, "from %s to its function's end, %s", place_name(*place),
                    plain
                        ? "no code runs that an operation needs"
                        : "no line has one of cset.h's macros, and only those can be seen to run");
    else
        *place = next;
    source_free(&file);
    return found;
}
