/* The counts, for one scenario or for many. */
#include <inttypes.h>
#include <string.h>

#include "cli/schedules/views.h"
#include "explore/executions/baseline.h"

enum { MARGIN = 2, PERCENT = 100 };

void add_sentence(text *to, size_t indent, const char *format, ...) {
    text words = {0};
    va_list values;
    va_start(values, format);
    text_add_list(&words, format, values);
    va_end(values);
    text_pad(to, indent);
    text_add_wrapped(to, text_string(&words), indent + (indent ? MARGIN : 0), terminal_width());
    text_add_string(to, "\n");
    text_free(&words);
}

static void add_keys(text *to, const key_list *keys, const char *separator) {
    ARRAY_EACH(key, keys)
        text_add(to, "%s%" PRId64, key == keys->items ? "" : separator, *key);
}

void add_scenario_words(text *to, const scenario *scene) {
    text_add_string(to, "{");
    add_keys(to, &scene->start.initial, ", ");
    text_add_string(to, "}");
    const char *separator = ": ";
    ARRAY_EACH(own, &scene->programs) {
        text_add_string(to, own->count ? separator : "");
        print_program(to, own->items, own->count);
        separator = own->count ? " ‖ " : separator;
    }
}

void add_scenario_flags(text *to, const scenario *scene) {
    text_add_string(to, scene->start.initial.count ? " --initial " : "");
    add_keys(to, &scene->start.initial, ",");
    for (size_t key = 0; key < CHOSEN_HEIGHTS && scene->start.heights[key]; key++)
        text_add(to, "%s%d", key ? "," : " --heights ", scene->start.heights[key]);
    ARRAY_EACH(own, &scene->programs) {
        text_add_string(to, " --thread '");
        print_program(to, own->items, own->count);
        text_add_string(to, "'");
    }
}

void rank_by_share(const contest *of, const schedule_counts *counts, size_t *order) {
    for (size_t next = 0; next < of->algorithms.count; next++) {
        size_t place = next;
        for (; place && counts->accepted[order[place - 1]] < counts->accepted[next]; place--)
            order[place] = order[place - 1];
        order[place] = next;
    }
}

static void add_totals_json(cJSON *to, const contest *of, const schedule_counts *counts) {
    json_add_string(to, "baseline", of->baseline->name);
    json_add_count(to, "schedules", counts->schedules);
    json_add_count(to, "correct", counts->correct);
    json_add_count(to, "locally_serializable", counts->locally_serializable);
    json_add_count(to, "linearizable", counts->linearizable);
    json_add_count(to, "strictly_serializable", counts->strictly_serializable);
}

static void add_totals(reply *out, const contest *of, const schedule_counts *counts) {
    if (!cJSON_HasObjectItem(out->json, "baselines")) {
        add_totals_json(out->json, of, counts);
        cJSON_AddArrayToObject(out->json, "algorithms");
        cJSON_AddArrayToObject(out->json, "baselines");
    }
    add_totals_json(json_append_object(cJSON_GetObjectItem(out->json, "baselines")), of, counts);
    text line = {0};
    text_add_count(&line, counts->schedules, "schedule", "schedules");
    text_add(&line, " of %s: ", of->baseline->name);
    text_add_count(&line, counts->correct, "correct", "correct");
    text_add_string(&line, " (");
    text_add_count(&line, counts->locally_serializable, "locally serializable, ",
                   "locally serializable, ");
    text_add_count(&line, counts->linearizable, "linearizable, ", "linearizable, ");
    text_add_count(&line, counts->strictly_serializable, "strictly serializable)",
                   "strictly serializable)");
    add_sentence(&out->words, 0, "%s", text_string(&line));
    text_free(&line);
}

static cJSON *add_row_json(cJSON *json, const contest *of, const schedule_counts *counts,
                           size_t which) {
    cJSON *object = json_append_object(cJSON_GetObjectItem(json, "algorithms"));
    json_add_string(object, "name", of->algorithms.items[which]->name);
    json_add_count(object, "accepted", counts->accepted[which]);
    json_add_count(object, "accepted_incorrect", counts->accepted_incorrect[which]);
    json_add_string(object, "baseline", of->baseline->name);
    json_add_count(object, "correct", counts->correct);
    cJSON_AddBoolToObject(object, "optimal", counts->accepted[which] == counts->correct);
    return object;
}

/* Rounded down, so that only all of them are 100%. */
static void add_row(text *to, const contest *of, const schedule_counts *counts, size_t which,
                    size_t column) {
    const cset_algorithm *algorithm = of->algorithms.items[which];
    uint64_t accepted = counts->accepted[which];
    text_pad(to, MARGIN);
    text_add_safe(to, algorithm->name);
    text_pad(to, column);
    text_add(to, "accepts %*" PRIu64, snprintf(NULL, 0, "%" PRIu64, counts->correct), accepted);
    if (counts->correct)
        text_add(to, "  %3" PRIu64 "%%", accepted * PERCENT / counts->correct);
    if (accepted == counts->correct)
        text_add_styled(to, GREEN, "  concurrency-optimal here");
    else if (!follows_baseline(algorithm, of->baseline))
        text_add_styled(to, DIM, "  even alone it takes other steps than %s", of->baseline->name);
    if (counts->accepted_incorrect[which])
        text_add_styled(to, RED, "  and %" PRIu64 " incorrect", counts->accepted_incorrect[which]);
    text_add_string(to, "\n");
}

void view_counts(reply *out, const contest *of, const schedule_counts *counts, bool ranked,
                 cJSON **objects) {
    add_totals(out, of, counts);
    size_t order[MAX_CONTESTANTS];
    rank_by_share(of, counts, order);
    size_t widest = 0;
    ARRAY_EACH(algorithm, &of->algorithms)
        widest = strlen((*algorithm)->name) > widest ? strlen((*algorithm)->name) : widest;
    for (size_t place = 0; place < of->algorithms.count; place++) {
        size_t which = ranked ? order[place] : place;
        objects[which] = add_row_json(out->json, of, counts, which);
        add_row(&out->words, of, counts, which, widest + (size_t)2 * MARGIN);
    }
}
