#include "cli/verify/outcomes.h"

#include <inttypes.h>

#include "base/json.h"
#include "base/words.h"
#include "cli/common/terminal.h"
#include "explore/outcomes.h"
#include "report/wording.h"
#include "spec/spec.h"

enum { GAP = 2 };

typedef struct {
    const scenario *scene;
    outcome_list all;
    outcome_list under_sc; /* known only if `tells_sc` */
    bool tells_sc;
} listing;

static bool is_beyond_sc(const listing *self, const result_row *row) {
    return self->tells_sc && !outcome_list_has(&self->under_sc, row);
}

static cJSON *describe_result(cset_result result) {
    if (result.kind == CSET_RESULT_INTEGER) /* cJSON would round the largest */
        return cJSON_CreateRaw(intern_format("%" PRId64, result.number));
    if (result.kind == CSET_RESULT_BOOLEAN)
        return cJSON_CreateBool(result.number != 0);
    return result.kind == CSET_RESULT_EMPTY ? cJSON_CreateString("empty") : cJSON_CreateNull();
}

static cJSON *describe_row(const scenario *scene, const result_row *row) {
    cJSON *threads = cJSON_CreateArray();
    const cset_result *next = row->items;
    ARRAY_EACH(own, &scene->programs) {
        cJSON *results = cJSON_CreateArray();
        for (size_t i = 0; i < own->count; i++)
            cJSON_AddItemToArray(results, describe_result(*next++));
        cJSON_AddItemToArray(threads, results);
    }
    return threads;
}

static void describe(const listing *self, cJSON *members) {
    cJSON *all = cJSON_AddArrayToObject(members, "outcomes");
    cJSON *beyond = self->tells_sc ? cJSON_AddArrayToObject(members, "outcomes_beyond_sc") : NULL;
    ARRAY_EACH(row, &self->all.rows) {
        cJSON_AddItemToArray(all, describe_row(self->scene, row));
        if (is_beyond_sc(self, row))
            cJSON_AddItemToArray(beyond, describe_row(self->scene, row));
    }
}

/* The thread's heading, and then its results in each outcome. `first` is their place in a row. */
static word_list column_of(const listing *self, uint32_t thread, size_t first) {
    const program *own = &self->scene->programs.items[thread];
    word_list cells = {0};
    text cell = {0};
    print_program(&cell, own->items, own->count);
    word_list_add(&cells, "%s: %s", thread_name(thread + 1).letters, text_string(&cell));
    ARRAY_EACH(row, &self->all.rows) {
        text_clear(&cell);
        for (size_t i = 0; i < own->count; i++) {
            text_add_string(&cell, i ? ", " : "");
            word_plain_value(&cell, result_value(row->items[first + i]));
        }
        word_list_add(&cells, "%s", text_string(&cell));
    }
    text_free(&cell);
    return cells;
}

static void view_table(text *out, const listing *self) {
    size_t count = self->all.rows.count + 1, column = GAP, first = 0;
    text *lines = allocate(count, sizeof *lines);
    for (uint32_t thread = 0; thread < self->scene->programs.count; thread++) {
        if (!self->scene->programs.items[thread].count)
            continue;
        word_list cells = column_of(self, thread, first);
        size_t width = 0;
        for (size_t i = 0; i < count; i++) {
            width = widen_for(width, cells.items[i]);
            text_pad(&lines[i], column);
            text_add_styled(&lines[i], i ? PLAIN : BOLD, "%s", cells.items[i]);
        }
        word_list_free(&cells);
        column += width + GAP;
        first += self->scene->programs.items[thread].count;
    }
    for (size_t i = 0; i < count; i++) {
        if (i && is_beyond_sc(self, &self->all.rows.items[i - 1])) {
            text_pad(&lines[i], column);
            text_add_styled(&lines[i], YELLOW, "not under sc");
        }
        text_add(out, "%s\n", text_string(&lines[i]));
        text_free(&lines[i]);
    }
    free(lines);
}

static void view(text *out, const listing *self, const algorithm_report *judged) {
    memory_model model = self->scene->start.model;
    property_set violated = with_verdict(judged, VIOLATED);
    text_add(out, "%s under %s%s\n", counted(self->all.rows.count, "outcome", "outcomes").letters,
             memory_model_name(model), self->all.rows.count ? ":" : ".");
    if (self->all.rows.count)
        view_table(out, self);
    if (violated & (ALWAYS_CHECKED | PROPERTY_BIT(LIVELOCK_FREEDOM)))
        text_add_paragraph(out, 0, "A run that faults or never ends has no outcome.");
    if (model == MODEL_C11 && has_property(violated, DATA_RACE_FREEDOM))
        text_add_paragraph(out, 0, "C11 promises nothing after a data race, so others may show.");
}

exit_status add_outcomes(const search_options *bounds, double deadline, algorithm_report *judged,
                         text *out) {
    listing self = {.scene = &bounds->scene};
    search_options again = *bounds;
    again.seconds = seconds_until(deadline);
    problem why;
    text_add_string(out, "\n");
    if (!find_outcomes(&again, &self.all, &why)) {
        json_add_string(more_members(judged), "outcomes_unknown", why.message);
        text_add_paragraph(out, 0, "The outcomes are unknown: the search was cut short, since %s.",
                           why.message);
        return STATUS_NO_ANSWER;
    }
    again.scene.start.model = MODEL_SC;
    again.seconds = seconds_until(deadline);
    self.tells_sc =
        bounds->scene.start.model != MODEL_SC && find_outcomes(&again, &self.under_sc, &why);
    describe(&self, more_members(judged));
    view(out, &self, judged);
    outcome_list_free(&self.all);
    outcome_list_free(&self.under_sc);
    return STATUS_FINE;
}
