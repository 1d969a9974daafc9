/* `algorithms`: what is built in. */
#include <string.h>

#include "cli/command.h"
#include "cli/common/reply.h"
#include "engine/registry.h"
#include "spec/spec.h"
#include "traces/structure.h"

/* What SP1-SP10 do not apply to is listed by its specification, after the rest. */
static const struct {
    const spec *kind;
    const char *heading;
} groups[] = {{NULL, NULL},
              {&set_spec, "Hash sets that grow"},
              {&stack_spec, "Stacks"},
              {&queue_spec, "Queues"},
              {&counter_spec, "Counters"},
              {&lock_spec, "Locks"}};

static const spec *group_of(const cset_algorithm *algorithm) {
    return is_set_structure(algorithm->structure) ? NULL : spec_of_algorithm(algorithm);
}

static size_t longest_name(bool grouped) {
    size_t longest = 0;
    for (size_t i = 0; i < algorithm_count(); i++)
        if ((group_of(algorithm_at(i)) != NULL) == grouped &&
            strlen(algorithm_at(i)->name) > longest)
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
    if (group_of(algorithm))
        json_add_string(object, "spec", group_of(algorithm)->name);
    cJSON_AddBoolToObject(object, "correct", !algorithm->flaw);
    json_add_string(object, "summary", algorithm->summary);
    json_add_string(object, "paper", algorithm->paper);
    json_add_string(object, "flaw", algorithm->flaw);
}

static exit_status list_algorithms(session *current, const arguments *given, problem *why) {
    (void)current;
    reply out = reply_new();
    cJSON *array = cJSON_AddArrayToObject(out.json, "algorithms");
    for (size_t group = 0; group < COUNT_OF(groups); group++) {
        size_t column = longest_name(group > 0) + strlen("   ! ");
        const cset_algorithm *before = NULL;
        for (size_t i = 0; i < algorithm_count(); i++) {
            const cset_algorithm *algorithm = algorithm_at(i);
            if (group_of(algorithm) != groups[group].kind)
                continue;
            if (!before || algorithm->structure != before->structure)
                text_add_line(&out.words, BOLD, "%s",
                              group ? groups[group].heading
                                    : structures[algorithm->structure].heading);
            add_row(&out.words, algorithm, column);
            add_json(json_append_object(array), algorithm);
            before = algorithm;
        }
    }
    text_add_string(&out.words, "\n! is broken on purpose. `source NAME` shows the code, and "
                                "`use NAME` runs it.\n");
    return reply_send(&out, given, why);
}

COMMAND(algorithms, .name = "algorithms", .group = GROUP_LOOK_UP, .rank = 10,
        .summary = "list the built-in algorithms", .flags = FLAGS(JSON_FLAG),
        .run = list_algorithms);
