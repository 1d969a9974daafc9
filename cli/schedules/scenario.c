/* The schedules of one scenario: the counts with examples, a list of all, or one that was typed. */
#include <inttypes.h>
#include <string.h>

#include "cli/schedules/views.h"

enum { MARGIN = 2 };

typedef struct {
    const contest *of;
    schedule_count *taken;
    reply *out;
    cJSON *objects[MAX_CONTESTANTS];
} showing;

static char *notation_of(const showing *self, const schedule_group *group) {
    schedule turns = schedule_count_turns(self->taken, &group->example);
    text words = {0};
    print_schedule(&words, &turns);
    ARRAY_FREE(&turns);
    return text_release(&words);
}

static void add_class(text *to, schedule_class kind) {
    text_add(to, "%s: %slocally serializable, %slinearizable%s, %sstrictly serializable",
             kind.correct ? "correct" : "incorrect", kind.locally_serializable ? "" : "not ",
             kind.linearizable ? "" : "not ",
             kind.locally_serializable && kind.linearizable && !kind.correct
                 ? " only until every key is searched for"
                 : "",
             kind.strictly_serializable ? "" : "not ");
}

static cJSON *group_json(const showing *self, const schedule_group *group) {
    cJSON *object = cJSON_CreateObject();
    char *notation = notation_of(self, group);
    json_add_string(object, "schedule", notation);
    free(notation);
    json_add_string(object, "baseline", self->of->baseline->name);
    cJSON_AddBoolToObject(object, "correct", group->kind.correct);
    cJSON_AddBoolToObject(object, "locally_serializable", group->kind.locally_serializable);
    cJSON_AddBoolToObject(object, "linearizable", group->kind.linearizable);
    cJSON_AddBoolToObject(object, "strictly_serializable", group->kind.strictly_serializable);
    cJSON *accepting = cJSON_AddArrayToObject(object, "accepted_by");
    for (size_t i = 0; i < self->of->algorithms.count; i++)
        if (group->accepted >> i & 1)
            cJSON_AddItemToArray(accepting,
                                 cJSON_CreateString(self->of->algorithms.items[i]->name));
    step_list steps = schedule_count_steps(self->taken, &group->example);
    schedule_context context = schedule_count_context(self->taken, &steps);
    cJSON_AddItemToObject(object, "steps", steps_json(&context));
    ARRAY_FREE(&steps);
    return object;
}

/* Gives the step at which it stops, or the count of steps. */
static size_t tell_answer(showing *self, const schedule_group *group, size_t which, text *answers) {
    const char *name = self->of->algorithms.items[which]->name;
    text reason = {0};
    size_t stop = schedule_count_obstacle(self->taken, &group->example, which, &reason);
    bool accepts = stop == group->example.count;
    if (accepts)
        add_sentence(answers, MARGIN, "%s accepts it.", name);
    else
        add_sentence(answers, MARGIN, "%s rejects it at step %zu: %s.", name, stop + 1,
                     text_string(&reason));
    if (accepts != group->kind.correct || !accepts) {
        cJSON *object = group_json(self, group);
        if (!accepts) {
            json_add_count(object, "step", stop + 1);
            json_add_string(object, "reason", text_string(&reason));
        }
        cJSON_AddItemToObject(self->objects[which], accepts ? "incorrect_example" : "rejected",
                              object);
    }
    text_free(&reason);
    return stop;
}

static void tell_class(showing *self, const schedule_group *group) {
    text words = {0};
    char *notation = notation_of(self, group);
    text_add(&words, "The schedule %s of %s is ", notation, self->of->baseline->name);
    add_class(&words, group->kind);
    key_list contents = {0};
    if (!group->kind.correct && schedule_count_contents(self->taken, &group->example, &contents)) {
        text_add_string(&words, ". It leaves {");
        ARRAY_EACH(key, &contents)
            text_add(&words, "%s%" PRId64, key == contents.items ? "" : ", ", *key);
        text_add_string(&words, "}");
    }
    text_add_string(&self->out->words, "\n");
    add_sentence(&self->out->words, 0, "%s.", text_string(&words));
    ARRAY_FREE(&contents);
    text_free(&words);
    free(notation);
}

/* Draws it, and gives the answer of each algorithm in `asked`. */
static void show_group(showing *self, const schedule_group *group, uint64_t asked) {
    tell_class(self, group);
    bool *marked = allocate(group->example.count + 1, sizeof *marked);
    text answers = {0};
    for (size_t i = 0; i < self->of->algorithms.count; i++)
        if (asked >> i & 1)
            marked[tell_answer(self, group, i, &answers)] = true;
    step_list steps = schedule_count_steps(self->taken, &group->example);
    schedule_context context = schedule_count_context(self->taken, &steps);
    draw_schedule(&self->out->words, &context, marked);
    text_add_string(&self->out->words, text_string(&answers));
    text_free(&answers);
    ARRAY_FREE(&steps);
    free(marked);
}

/* Algorithms that have the same example share its drawing. */
static void show_examples(showing *self, bool correct) {
    uint64_t shown = 0;
    for (size_t first = 0; first < self->of->algorithms.count; first++) {
        const schedule_group *group = schedule_count_example(self->taken, first, correct);
        uint64_t sharing = 0;
        for (size_t i = first; group && !(shown >> first & 1) && i < self->of->algorithms.count;
             i++)
            sharing |= (uint64_t)(schedule_count_example(self->taken, i, correct) == group) << i;
        if (sharing)
            show_group(self, group, sharing);
        shown |= sharing;
    }
}

static void list_group(showing *self, const schedule_group *group, size_t column) {
    text *to = &self->out->words;
    char *notation = notation_of(self, group);
    text_add(to, "  %-*s  %s %s %s %s ", (int)column, notation,
             group->kind.correct ? "correct" : "-      ",
             group->kind.locally_serializable ? "LS" : "- ",
             group->kind.linearizable ? "lin" : "-  ",
             group->kind.strictly_serializable ? "ser" : "-  ");
    for (size_t i = 0; i < self->of->algorithms.count; i++)
        if (group->accepted >> i & 1)
            text_add_styled(to, PLAIN, " %s", self->of->algorithms.items[i]->name);
    while (to->bytes[to->length - 1] == ' ')
        to->bytes[--to->length] = '\0';
    text_add_string(to, "\n");
    free(notation);
}

static void list_all(showing *self, bool as_text) {
    cJSON *array = cJSON_GetObjectItem(self->out->json, "list");
    array = array ? array : cJSON_AddArrayToObject(self->out->json, "list");
    size_t widest = 0;
    ARRAY_EACH(group, schedule_count_groups(self->taken)) {
        cJSON *object = group_json(self, group);
        size_t width = strlen(cJSON_GetObjectItem(object, "schedule")->valuestring);
        widest = width > widest ? width : widest;
        cJSON_AddItemToArray(array, object);
    }
    if (!as_text)
        return;
    text_add_string(&self->out->words, "\n");
    add_sentence(&self->out->words, 0,
                 "Each schedule, whether it is correct, locally serializable, "
                 "linearizable and strictly serializable, and who accepts it:");
    ARRAY_EACH(group, schedule_count_groups(self->taken))
        list_group(self, group, widest);
}

static void show_census(showing *self, const schedules_request *request) {
    schedule_counts counts = {0};
    schedule_count_count(self->taken, &counts);
    reply silent = {.json = self->out->json};
    view_counts(request->typed ? &silent : self->out, self->of, &counts, !request->named,
                self->objects);
    text_free(&silent.words);
    if (request->typed || request->listing)
        list_all(self, !request->typed);
    if (request->typed) {
        show_group(self, schedule_count_groups(self->taken)->items, UINT64_MAX);
    } else if (!request->listing) {
        show_examples(self, true);
        show_examples(self, false);
    }
}

exit_status report_scenario(const schedules_request *request, const contest *of, reply *out,
                            problem *why) {
    scenario scene = request->bounds.scene;
    scene.start.algorithm = of->baseline;
    schedule_count_request asked = {&scene, &of->algorithms,
                                    request->typed ? &request->turns : NULL, request->listing};
    showing self = {of, schedule_count_take(&asked, why), out, {0}};
    if (!self.taken)
        return request->typed && request->contests.count > 1
                   ? REFUSE(why, "in the steps of %s, %s", of->baseline->name, why->message)
                   : STATUS_BAD_INPUT;
    const char *cut_short = schedule_count_cut_short(self.taken);
    text_add_string(&out->words, request->typed ? "" : "\n");
    if (cut_short)
        add_sentence(&out->words, 0, "No answer for %s: %s.", of->baseline->name, cut_short);
    else
        show_census(&self, request);
    schedule_count_free(self.taken);
    return cut_short ? STATUS_NO_ANSWER : STATUS_FINE;
}
