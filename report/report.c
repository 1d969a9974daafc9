#include "report/report.h"

#include <cjson/cJSON.h>

#include "base/json.h"

cJSON *more_members(algorithm_report *of) {
    if (!of->more)
        of->more = cJSON_CreateObject();
    return of->more;
}

static void free_parts(witness *of) {
    ARRAY_EACH(line, &of->nearby)
        free(line->words);
    ARRAY_FREE(&of->nearby);
    ARRAY_EACH(line, &of->pending)
        free(line->words);
    ARRAY_FREE(&of->pending);
    free(of->text);
    free(of->scenario);
    free(of->replay);
}

void witness_free(witness *of) {
    free_parts(of);
    *of = (witness){0};
}

static bool owns_memory(const finding *of) {
    const witness *shown = &of->witness;
    return of->note || shown->nearby.items || shown->pending.items || shown->text ||
           shown->scenario || shown->replay;
}

void finding_free(finding *of) {
    if (owns_memory(of)) {
        free_parts(&of->witness);
        free(of->note);
    }
    *of = (finding){0};
}

void algorithm_report_free(algorithm_report *of) {
    for (size_t id = 0; id < PROPERTY_COUNT; id++)
        if (owns_memory(&of->findings[id]))
            finding_free(&of->findings[id]);
    ARRAY_EACH(warning, &of->warnings)
        free(*warning);
    ARRAY_FREE(&of->warnings);
    for (size_t kind = 0; kind < EVASION_KINDS; kind++)
        free(of->evasions[kind]);
    free(of->coverage);
    cJSON_Delete(of->more);
    *of = (algorithm_report){0};
}

void report_free(report *of) {
    ARRAY_EACH(algorithm, of)
        algorithm_report_free(algorithm);
    ARRAY_FREE(of);
}

static void take_if_missing(char **into, char **from) {
    if (*into)
        return;
    *into = *from;
    *from = NULL;
}

/* A witness and a note belong to their verdict, so they win or lose with it. */
static void merge_finding(finding *into, finding *from) {
    uint64_t cases = into->cases + from->cases;
    if (from->verdict > into->verdict) {
        finding loser = *into;
        *into = *from;
        *from = loser;
    } else if (from->verdict == into->verdict) {
        take_if_missing(&into->note, &from->note);
    }
    into->cases = cases;
}

static void merge_exploration(exploration_summary *into, exploration_summary from) {
    if (!from.searched)
        return;
    into->complete = from.complete && (into->complete || !into->searched);
    into->states += from.states;
    into->searched = true;
}

static void merge_members(cJSON **into, const cJSON *from) {
    if (!from)
        return;
    if (!*into)
        *into = cJSON_CreateObject();
    for (const cJSON *member = from->child; member; member = member->next)
        if (!cJSON_GetObjectItemCaseSensitive(*into, member->string))
            cJSON_AddItemToObject(*into, member->string, cJSON_Duplicate(member, true));
}

void note_model(algorithm_report *of, memory_model model) {
    if (!json_member(of->more, "memory_model"))
        json_add_string(more_members(of), "memory_model", memory_model_name(model));
}

void note_judged_under_sc(algorithm_report *of) {
    if (!json_member(of->more, "under_sc"))
        json_add_string(more_members(of), "under_sc",
                        "SP1-SP10, leaks and properties of whole executions are judged under sc");
}

void algorithm_report_merge(algorithm_report *into, algorithm_report *from) {
    if (!into->name)
        into->name = from->name;
    into->traces += from->traces;
    into->checked |= from->checked;
    into->inferred_phases |= from->inferred_phases;
    for (size_t id = 0; id < PROPERTY_COUNT; id++)
        merge_finding(&into->findings[id], &from->findings[id]);
    take_if_missing(&into->coverage, &from->coverage);
    for (size_t kind = 0; kind < EVASION_KINDS; kind++)
        take_if_missing(&into->evasions[kind], &from->evasions[kind]);
    merge_exploration(&into->exploration, from->exploration);
    ARRAY_EACH(warning, &from->warnings)
        ARRAY_PUSH(&into->warnings, *warning);
    from->warnings.count = 0;
    merge_members(&into->more, from->more);
    algorithm_report_free(from);
}

void report_add(report *into, algorithm_report *from) {
    ARRAY_EACH(earlier, into) {
        if (earlier->name == from->name) {
            algorithm_report_merge(earlier, from);
            return;
        }
    }
    ARRAY_PUSH(into, *from);
    *from = (algorithm_report){0};
}
