/* source and list: an algorithm's code, with the line that each thread has reached. */
#include <string.h>

#include "base/files.h"
#include "base/source_file.h"
#include "cli/command.h"
#include "cli/common/reply.h"
#include "cli/common/source_line.h"
#include "cli/session/code_places.h"
#include "cli/session/words.h"
#include "engine/registry.h"

enum { LINES_AROUND = 8, TAB_STOP = 8 };

static bool open_algorithm(const cset_algorithm *algorithm, source_file *file, problem *why) {
    bool built_in = algorithm_named(algorithm->name) == algorithm;
    return (built_in ? source_built_in : source_on_disk)(algorithm->file, file) ||
           FAIL(why, "cannot read %s, the source of %s", algorithm->file, algorithm->name);
}

/* A file is shown even if it does not compile. */
static bool open_source(const session *current, const char *word, source_file *file, problem *why) {
    if (word && (source_on_disk(word, file) || source_built_in(word, file)))
        return true;
    const cset_algorithm *algorithm = resolve_algorithm(current, word, why);
    return algorithm && open_algorithm(algorithm, file, why);
}

static char *without_tabs(const char *line) {
    text spaced = {0};
    for (; *line; line++) {
        if (*line == '\t')
            text_add(&spaced, "%*s", (int)(TAB_STOP - spaced.length % TAB_STOP), "");
        else
            text_add_bytes(&spaced, line, 1);
    }
    return text_release(&spaced);
}

static void add_code(text *out, const char *line, size_t margin) {
    char *spaced = without_tabs(line);
    text_add_safe(out, spaced + (strspn(spaced, " ") < margin ? strspn(spaced, " ") : margin));
    free(spaced);
}

/* The indentation that the lines share. */
static size_t margin_of(const source_file *file, size_t first, size_t last) {
    size_t margin = SIZE_MAX;
    for (size_t line = first; line <= last && line <= file->lines.count; line++) {
        char *spaced = without_tabs(file->lines.items[line - 1]);
        size_t indent = strspn(spaced, " ");
        margin = spaced[indent] && indent < margin ? indent : margin;
        free(spaced);
    }
    return margin;
}

static void add_marks(text *out, const session *current, symbol path, size_t line) {
    const machine *running = session_machine(current);
    ARRAY_EACH(point, &current->debugging.points)
        if (point->kind == BREAKPOINT && point->what == place_name((code_place){path, line}))
            text_add_styled(out, RED, "  ● %u", point->number);
    for (uint32_t thread = 0; running && thread < machine_threads(running); thread++) {
        thread_view view = machine_view(running, thread);
        symbol file;
        if (view.started && source_split_position(view.next.at, &file) == line &&
            strcmp(base_name(file), base_name(path)) == 0)
            text_add_styled(out, YELLOW, "  ◀ %s", thread_name(thread).letters);
    }
}

/* All of the file if `centre` is 0. A short excerpt loses its margin. */
static void list_lines(reply *out, const source_file *file, size_t centre, size_t around,
                       const session *current) {
    size_t first = centre > around ? centre - around : 1;
    size_t last = centre ? centre + around : file->lines.count;
    size_t margin = around < LINES_AROUND ? margin_of(file, first, last) : 0;
    text plain = {0};
    for (size_t line = first; line <= last && line <= file->lines.count; line++) {
        const char *code = file->lines.items[line - 1];
        text_add_styled(&out->words, line == centre ? YELLOW : DIM, "%4zu%s", line,
                        line == centre ? "▶ "
                        : *code        ? "  "
                                       : "");
        add_code(&out->words, code, margin);
        add_marks(&out->words, current, file->path, line);
        text_add_string(&out->words, "\n");
        text_add(&plain, "%s\n", code);
    }
    json_add_count(out->json, "first_line", first);
    json_add_string(out->json, "source", text_string(&plain));
    text_free(&plain);
}

static void list_family(reply *out, const source_file *file) {
    path_list family = {0};
    source_family(file, &family);
    cJSON *array = cJSON_AddArrayToObject(out->json, "family");
    if (family.count)
        text_add_string(&out->words, "\nThe rest is in its family:\n");
    ARRAY_EACH(path, &family) {
        json_append_string(array, *path);
        text_add(&out->words, "  source %s\n", *path + strlen("algos/"));
    }
    ARRAY_FREE(&family);
}

static exit_status show_source(session *current, const arguments *given, problem *why) {
    const char *word = given->words.count ? given->words.items[0] : NULL;
    size_t centre = source_split_position(word, &word);
    source_file file;
    if (!open_source(current, word, &file, why))
        return STATUS_BAD_INPUT;
    exit_status status = STATUS_BAD_INPUT;
    if (centre > file.lines.count) {
        problem_set(why, "%s has no line %zu: it ends at %zu", file.path, centre, file.lines.count);
    } else {
        reply out = reply_new();
        json_add_string(out.json, "file", file.path);
        text_add_line(&out.words, BOLD, "%s", file.path);
        list_lines(&out, &file, centre, LINES_AROUND, current);
        list_family(&out, &file);
        status = reply_send(&out, given, why);
    }
    source_free(&file);
    return status;
}

static exit_status list_place(session *current, code_place place, const char *title,
                              const arguments *given, problem *why) {
    int64_t around = LINES_AROUND;
    source_file file;
    if (!flag_integer(given, "--around", 0, INT32_MAX, &around, why) ||
        !open_place(current, place, &file, why))
        return STATUS_BAD_INPUT;
    exit_status status = STATUS_BAD_INPUT;
    if (place.line > file.lines.count) {
        problem_set(why, "%s has no line %zu: it ends at %zu", file.path, place.line,
                    file.lines.count);
    } else {
        reply out = reply_new();
        symbol function = function_around(current, place);
        json_add_string(out.json, "file", file.path);
        json_add_count(out.json, "line", place.line);
        text_add_line(&out.words, BOLD, "%s%s%s%s", title,
                      place.line ? place_name(place) : file.path, function ? ", in " : "",
                      function ? function : "");
        list_lines(&out, &file, place.line, (size_t)around, current);
        status = reply_send(&out, given, why);
    }
    source_free(&file);
    return status;
}

/* Another recorder's file may only be a namesake of one here. */
static bool has_own_source(const session *current, uint32_t thread) {
    const event_list *events = session_events(current);
    for (size_t i = events->count; current->record && i-- > 0;)
        if (events->items[i].thread == thread && events->items[i].kind != EV_RETURN) {
            char *line = source_line(events->items[i].at, events->items[i].kind);
            bool found = line;
            free(line);
            return found;
        }
    return !current->record;
}

static exit_status list_thread(session *current, uint32_t thread, const arguments *given,
                               problem *why) {
    code_place place = place_of_thread(current, thread);
    if (!has_own_source(current, thread))
        return REFUSE(why, "the code of %s's last event is not at hand",
                      thread_name(thread).letters);
    text title = {0};
    if (current->run)
        word_thread_operation(&title, session_machine(current), thread);
    else
        text_add(&title, "%s was last", thread_name(thread).letters);
    exit_status status;
    if (place.line) {
        text_add_string(&title, " at ");
        status = list_place(current, place, text_string(&title), given, why);
    } else {
        reply out = reply_new();
        text_add_line(&out.words, BOLD, "%s", text_string(&title));
        status = reply_send(&out, given, why);
    }
    text_free(&title);
    return status;
}

static exit_status run_list(session *current, const arguments *given, problem *why) {
    const char *word = word_given_at(given, 0);
    uint32_t thread;
    code_place place;
    if (!session_header(current))
        return REFUSE(why,
                      "there is no code to list yet; 'algorithms' lists the built-in ones, and "
                      "'use lazy' starts one");
    bool is_thread = read_thread(current, word, &thread, why);
    if (!word && current->run && !recording_steps_done(current->run))
        return list_place(current, (code_place){.file = session_algorithm(current)->file}, "",
                          given, why);
    if (is_thread)
        return list_thread(current, thread, given, why);
    if (!word || (strlen(word) == 1 && thread_named(word, &thread)) ||
        !read_place(current, word, &place, why))
        return STATUS_BAD_INPUT;
    return list_place(current, place, "", given, why);
}

COMMAND(list, .name = "list", .synonyms = {"l"}, .group = GROUP_DEBUG, .gives_way = true,
        .rank = 11, .usage = "[THREAD|PLACE]", .summary = "show the code around a thread's line",
        .help = "That is the line of its next shared access, in whichever file it is. PLACE is\n"
                "as for 'break'. Before the first step, it shows the algorithm's own file.\n",
        .examples = "list\nlist B\nlist validate\n",
        .flags = FLAGS(FLAG("--around", "N", ARG_NUMBER, "lines before it and after it (8)"),
                       JSON_FLAG),
        .takes = {ARG_THREAD}, .most = 1, .run = run_list);

COMMAND(source, .name = "source", .group = GROUP_LOOK_UP, .rank = 30, .usage = "[ALG|FILE[:LINE]]",
        .summary = "show an algorithm's code",
        .help = "With no argument it shows the algorithm in use, and marks the line that each\n"
                "thread is about to run. A position from an event, such as lazy.c:63, shows the\n"
                "lines around it. The file of a variant holds only what differs, so its related\n"
                "files are named too.\n",
        .examples = "source harris\nsource lazy.c:63\nsource cset.h\n", .flags = FLAGS(JSON_FLAG),
        .takes = {ARG_ALGORITHM}, .most = 1, .run = show_source);
