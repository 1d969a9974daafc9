/* `source`: an algorithm's code, with the line that each thread has reached. */
#include <string.h>

#include "base/files.h"
#include "base/source_file.h"
#include "cli/command.h"
#include "cli/common/reply.h"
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

static void add_code(text *out, const char *line) {
    text spaced = {0};
    for (; *line; line++) {
        if (*line == '\t')
            text_add(&spaced, "%*s", (int)(TAB_STOP - spaced.length % TAB_STOP), "");
        else
            text_add_bytes(&spaced, line, 1);
    }
    text_add_safe(out, text_string(&spaced));
    text_free(&spaced);
}

static void add_threads_at(text *out, const machine *running, symbol path, size_t line) {
    for (uint32_t thread = 0; running && thread < machine_threads(running); thread++) {
        thread_view view = machine_view(running, thread);
        symbol file;
        if (view.started && source_split_position(view.next.at, &file) == line &&
            strcmp(base_name(file), base_name(path)) == 0)
            text_add_styled(out, YELLOW, "  ◀ %s", thread_name(thread).letters);
    }
}

/* All of the file if `centre` is 0. */
static void list_lines(reply *out, const source_file *file, size_t centre, const machine *running) {
    size_t first = centre > LINES_AROUND ? centre - LINES_AROUND : 1;
    size_t last = centre ? centre + LINES_AROUND : file->lines.count;
    text plain = {0};
    for (size_t line = first; line <= last && line <= file->lines.count; line++) {
        const char *code = file->lines.items[line - 1];
        text_add_styled(&out->words, line == centre ? YELLOW : DIM, "%4zu%s", line,
                        line == centre ? "▶ "
                        : *code        ? "  "
                                       : "");
        add_code(&out->words, code);
        add_threads_at(&out->words, running, file->path, line);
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
        list_lines(&out, &file, centre, session_machine(current));
        list_family(&out, &file);
        status = reply_send(&out, given, why);
    }
    source_free(&file);
    return status;
}

COMMAND(source, .name = "source", .group = GROUP_LOOK_UP, .rank = 30, .usage = "[ALG|FILE[:LINE]]",
        .summary = "show an algorithm's code",
        .help = "By default, that of the algorithm in use, with the line that each thread is\n"
                "about to run. A position from an event, such as lazy.c:63, shows the lines\n"
                "around it. A variant holds only what differs, and names the rest of its family.\n",
        .examples = "source harris\nsource lazy.c:63\nsource cset.h\n", .flags = FLAGS(JSON_FLAG),
        .takes = {ARG_ALGORITHM}, .most = 1, .run = show_source);
