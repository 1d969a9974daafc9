/* `algorithms`: what is built in. */
#include <string.h>

#include "cli/command.h"
#include "cli/common/reply.h"
#include "engine/registry.h"
#include "traces/structure.h"

static size_t longest_name(void) {
    size_t longest = 0;
    for (size_t i = 0; i < algorithm_count(); i++)
        if (strlen(algorithm_at(i)->name) > longest)
            longest = strlen(algorithm_at(i)->name);
    return longest;
}

static void add_row(text *out, const cset_algorithm *algorithm, size_t column) {
    text_add(out, "  %s", algorithm->name);
    if (algorithm->flaw)
        text_add_styled(out, RED, " !");
    text_pad(out, column);
    text_add_paragraph(out, column, "%s", algorithm->summary ? algorithm->summary : "");
}

static void add_json(cJSON *object, const cset_algorithm *algorithm) {
    json_add_string(object, "name", algorithm->name);
    json_add_string(object, "structure", structures[(cset_structure)algorithm->structure].name);
    cJSON_AddBoolToObject(object, "correct", !algorithm->flaw);
    json_add_string(object, "summary", algorithm->summary);
    json_add_string(object, "paper", algorithm->paper);
    json_add_string(object, "flaw", algorithm->flaw);
}

static exit_status list_algorithms(session *current, const arguments *given, problem *why) {
    (void)current;
    reply out = reply_new();
    cJSON *array = cJSON_AddArrayToObject(out.json, "algorithms");
    size_t column = longest_name() + strlen("   ! ");
    for (size_t i = 0; i < algorithm_count(); i++) {
        const cset_algorithm *algorithm = algorithm_at(i);
        if (i == 0 || algorithm->structure != algorithm_at(i - 1)->structure)
            text_add_line(&out.words, BOLD, "%s", structures[algorithm->structure].heading);
        add_row(&out.words, algorithm, column);
        add_json(json_append_object(array), algorithm);
    }
    text_add_string(&out.words, "\n! is broken on purpose. `source NAME` shows the code, and "
                                "`use NAME` runs it.\n");
    return reply_send(&out, given, why);
}

COMMAND(algorithms, .name = "algorithms", .group = GROUP_LOOK_UP, .rank = 10,
        .summary = "list the built-in algorithms", .flags = FLAGS(JSON_FLAG),
        .run = list_algorithms);
