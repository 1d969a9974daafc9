/* The JSON report. */
#include "cli/view/report.h"
#include "report/excerpt_json.h"

static void add_witness(cJSON *to, const witness *shown) {
    cJSON *object = cJSON_AddObjectToObject(to, "witness");
    json_add_string(object, "trace", shown->trace ? shown->trace : "");
    json_add_count(object, "event", shown->event);
    json_add_string(object, "text", shown->text ? shown->text : "");
    json_add_string(object, "at", shown->at);
    json_add_string(object, "scenario", shown->scenario);
    json_add_string(object, "replay", shown->replay);
    cJSON *nearby = cJSON_AddArrayToObject(object, "nearby");
    ARRAY_EACH(line, &shown->nearby)
        json_append_excerpt_line(nearby, line);
    cJSON *pending = shown->pending.count ? cJSON_AddArrayToObject(object, "pending") : NULL;
    ARRAY_EACH(line, &shown->pending)
        json_append_excerpt_line(pending, line);
}

static void add_finding(cJSON *properties, property_id id, const finding *found) {
    cJSON *object = cJSON_AddObjectToObject(properties, property_of(id)->name);
    json_add_string(object, "verdict", verdict_name(found->verdict));
    json_add_count(object, "cases", found->cases);
    json_add_string(object, "note", found->note);
    if (found->verdict == UNTESTED)
        json_add_string(object, "needs", property_of(id)->needs);
    if (found->verdict == VIOLATED)
        add_witness(object, &found->witness);
}

static void add_exploration(cJSON *to, exploration_summary exploration) {
    cJSON *object = cJSON_AddObjectToObject(to, "exploration");
    cJSON_AddBoolToObject(object, "complete", exploration.complete);
    json_add_count(object, "states", exploration.states);
}

static void add_warnings(cJSON *to, const algorithm_report *shown) {
    cJSON *array = cJSON_AddArrayToObject(to, "warnings");
    ARRAY_EACH(warning, &shown->warnings)
        json_append_string(array, *warning);
}

static void add_evasions(cJSON *to, const algorithm_report *shown) {
    cJSON *array = NULL;
    for (size_t kind = 0; kind < EVASION_KINDS; kind++) {
        if (!shown->evasions[kind])
            continue;
        array = array ? array : cJSON_AddArrayToObject(to, "out_of_sight");
        json_append_string(array, shown->evasions[kind]);
    }
}

static void add_algorithm(cJSON *array, const algorithm_report *shown, const char *claim) {
    cJSON *object = json_append_object(array);
    json_add_string(object, "name", shown->name);
    json_add_count(object, "traces", shown->traces);
    json_add_string(object, "coverage", shown->coverage);
    json_add_string(object, "report_says", claim);
    json_add_string(object, "phases", shown->inferred_phases ? "inferred" : NULL);
    if (shown->exploration.searched)
        add_exploration(object, shown->exploration);
    cJSON *properties = cJSON_AddObjectToObject(object, "properties");
    PROPERTY_EACH(id, shown->checked)
        add_finding(properties, id, &shown->findings[id]);
    if (shown->warnings.count)
        add_warnings(object, shown);
    add_evasions(object, shown);
    for (const cJSON *more = shown->more ? shown->more->child : NULL; more; more = more->next)
        cJSON_AddItemToObject(object, more->string, cJSON_Duplicate(more, true));
}

cJSON *report_to_json(const report *shown, const row_remarks *remarks) {
    cJSON *document = cJSON_CreateObject();
    json_add_string(document, "format", "cset-report");
    json_add_count(document, "version", 1);
    cJSON *array = cJSON_AddArrayToObject(document, "algorithms");
    for (size_t row = 0; row < shown->count; row++)
        add_algorithm(array, &shown->items[row], remarks ? remarks[row].claim : NULL);
    return document;
}
