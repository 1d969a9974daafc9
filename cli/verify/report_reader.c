#include "cli/verify/report_reader.h"

#include <string.h>

#include "base/files.h"
#include "report/properties.h"

static char *copy_member(const cJSON *object, const char *name) {
    const char *string = cJSON_GetStringValue(json_member(object, name));
    return string ? copy_string(string) : NULL;
}

static size_t line_at(const char *start, const char *place) {
    size_t line = 1;
    for (; start < place; start++)
        line += *start == '\n';
    return line;
}

static bool check_document(const cJSON *document, const char *path, problem *why) {
    uint64_t version = 0;
    if (json_symbol(document, "format") != intern("cset-report"))
        return FAIL(why, "%s is not a report: its \"format\" is not \"cset-report\"", path);
    return (json_count(document, "version", &version) && version == 1) ||
           FAIL(why, "%s: this cset reads only version 1 of the report", path);
}

cJSON *report_document_load(const char *path, problem *why) {
    text contents = {0};
    cJSON *document = NULL;
    if (read_text_file(path, &contents, why)) {
        const char *start = text_string(&contents), *end = start;
        document = cJSON_ParseWithOpts(start, &end, true);
        if (!document)
            problem_set(why, "%s:%zu: %s", path, line_at(start, end),
                        *start ? "this is not JSON, or it is cut off" : "the file is empty");
    }
    text_free(&contents);
    if (document && check_document(document, path, why))
        return document;
    cJSON_Delete(document);
    return NULL;
}

static bool read_line(const cJSON *object, excerpt *lines) {
    excerpt_line line = {.at = json_symbol(object, "at")};
    symbol thread = json_symbol(object, "thread"), kind = json_symbol(object, "ev");
    if (!json_count(object, "index", &line.index) || !thread || !kind ||
        !thread_named(thread, &line.thread) || !event_kind_named(kind, &line.kind))
        return false;
    line.words = copy_member(object, "text");
    ARRAY_PUSH(lines, line);
    return true;
}

static bool read_witness(const cJSON *object, witness *shown) {
    *shown = (witness){.trace = json_symbol(object, "trace"),
                       .at = json_symbol(object, "at"),
                       .text = copy_member(object, "text"),
                       .scenario = copy_member(object, "scenario"),
                       .replay = copy_member(object, "replay")};
    const cJSON *line;
    cJSON_ArrayForEach(line, json_member(object, "nearby")) {
        if (!read_line(line, &shown->nearby))
            return false;
    }
    cJSON_ArrayForEach(line, json_member(object, "pending")) {
        if (!read_line(line, &shown->pending))
            return false;
    }
    return json_count(object, "event", &shown->event) && shown->text;
}

static bool read_finding(const cJSON *object, algorithm_report *into, problem *why) {
    property_id id;
    if (!object->string || !property_named(object->string, &id) || has_property(into->checked, id))
        return FAIL(why, "\"properties\" has an unknown or repeated member");
    finding *found = &into->findings[id];
    symbol name = json_symbol(object, "verdict");
    into->checked |= PROPERTY_BIT(id);
    found->note = copy_member(object, "note");
    return (name && verdict_named(name, &found->verdict) &&
            json_count(object, "cases", &found->cases) &&
            (found->verdict != VIOLATED ||
             read_witness(json_member(object, "witness"), &found->witness))) ||
           FAIL(why, "the verdict on %s is damaged", property_of(id)->name);
}

bool algorithm_report_read(const cJSON *object, algorithm_report *result, problem *why) {
    const cJSON *searched = json_member(object, "exploration"), *each;
    *result = (algorithm_report){
        .name = json_symbol(object, "name"),
        .coverage = copy_member(object, "coverage"),
        .inferred_phases = json_member(object, "phases") != NULL,
        .exploration = {searched != NULL, cJSON_IsTrue(json_member(searched, "complete")), 0},
    };
    static const char *const caveats[] = {"assumptions", "sampled", "memory_model", "under_sc"};
    for (size_t i = 0; i < COUNT_OF(caveats); i++)
        if (json_symbol(object, caveats[i]))
            json_add_string(more_members(result), caveats[i], json_symbol(object, caveats[i]));
    bool sound = (result->name && json_count(object, "traces", &result->traces) &&
                  (!searched || json_count(searched, "states", &result->exploration.states))) ||
                 FAIL(why, "\"name\", \"traces\" or \"states\" is missing or mistyped");
    cJSON_ArrayForEach(each, json_member(object, "properties")) {
        sound = sound && read_finding(each, result, why);
    }
    if (!sound)
        algorithm_report_free(result);
    return sound;
}
