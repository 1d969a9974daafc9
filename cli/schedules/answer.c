#include "cli/schedules/answer.h"

#include <inttypes.h>
#include <string.h>

#include "cli/common/progress.h"
#include "cli/schedules/drawing.h"
#include "engine/registry.h"
#include "explore/executions/baseline.h"
#include "explore/schedules/ranking.h"

/* The counts, for one scenario or for many. */

enum { MARGIN = 2, PERCENT = 100 };

static size_t longest_name(const baseline_group *of) {
    size_t longest = 0;
    ARRAY_EACH(algorithm, &of->algorithms)
        longest = strlen((*algorithm)->name) > longest ? strlen((*algorithm)->name) : longest;
    return longest;
}

static void add_keys(text *to, const key_list *keys, const char *separator) {
    ARRAY_EACH(key, keys)
        text_add(to, "%s%" PRId64, key == keys->items ? "" : separator, *key);
}

static void add_scenario_words(text *to, const scenario *scene) {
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

static void add_scenario_flags(text *to, const scenario *scene) {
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

static void rank_by_share(const baseline_group *of, const schedule_totals *counts, size_t *order) {
    for (size_t next = 0; next < of->algorithms.count; next++) {
        size_t place = next;
        for (; place && counts->accepted[order[place - 1]] < counts->accepted[next]; place--)
            order[place] = order[place - 1];
        order[place] = next;
    }
}

static void add_totals_json(cJSON *to, const baseline_group *of, const schedule_totals *counts) {
    json_add_string(to, "baseline", of->baseline->name);
    json_add_count(to, "schedules", counts->schedules);
    json_add_count(to, "correct", counts->correct);
    json_add_count(to, "locally_serializable", counts->locally_serializable);
    json_add_count(to, "linearizable", counts->linearizable);
    json_add_count(to, "strictly_serializable", counts->strictly_serializable);
}

static void add_totals(reply *out, const baseline_group *of, const schedule_totals *counts) {
    if (!cJSON_HasObjectItem(out->json, "baselines")) {
        add_totals_json(out->json, of, counts);
        cJSON_AddArrayToObject(out->json, "algorithms");
        cJSON_AddArrayToObject(out->json, "baselines");
    }
    add_totals_json(json_append_object(cJSON_GetObjectItem(out->json, "baselines")), of, counts);
    text_add_paragraph(
        &out->words, 0,
        "%s of %s: %s correct (%s locally serializable, %s linearizable, %s strictly serializable)",
        counted(counts->schedules, "schedule", "schedules").letters, of->baseline->name,
        counted(counts->correct, "", "").letters,
        counted(counts->locally_serializable, "", "").letters,
        counted(counts->linearizable, "", "").letters,
        counted(counts->strictly_serializable, "", "").letters);
}

static cJSON *add_row_json(cJSON *json, const baseline_group *of, const schedule_totals *counts,
                           size_t which) {
    cJSON *object = json_append_object(cJSON_GetObjectItem(json, "algorithms"));
    json_add_string(object, "name", of->algorithms.items[which]->name);
    json_add_count(object, "accepted", counts->accepted[which]);
    json_add_count(object, "accepted_incorrect", counts->accepted_incorrect[which]);
    json_add_string(object, "baseline", of->baseline->name);
    json_add_count(object, "correct", counts->correct);
    cJSON_AddBoolToObject(object, "optimal", is_optimal(counts, which));
    return object;
}

/* Rounded down, so that only all of them are 100%. */
static void add_row(text *to, const baseline_group *of, const schedule_totals *counts, size_t which,
                    size_t column) {
    const cset_algorithm *algorithm = of->algorithms.items[which];
    uint64_t accepted = counts->accepted[which];
    text_pad(to, MARGIN);
    text_add_safe(to, algorithm->name);
    text_pad(to, column);
    text_add(to, "accepts %*" PRIu64, snprintf(NULL, 0, "%" PRIu64, counts->correct), accepted);
    if (counts->correct)
        text_add(to, "  %3" PRIu64 "%%", accepted * PERCENT / counts->correct);
    if (is_optimal(counts, which))
        text_add_styled(to, GREEN, "  concurrency-optimal here");
    else if (!follows_baseline(algorithm, of->baseline))
        text_add_styled(to, DIM, "  even alone it takes other steps than %s", of->baseline->name);
    if (counts->accepted_incorrect[which])
        text_add_styled(to, RED, "  and %" PRIu64 " incorrect", counts->accepted_incorrect[which]);
    text_add_string(to, "\n");
}

static void view_counts(reply *out, const baseline_group *of, const schedule_totals *counts,
                        bool ranked, cJSON **objects) {
    add_totals(out, of, counts);
    size_t order[MAX_COMPARED_ALGORITHMS] = {0};
    rank_by_share(of, counts, order);
    for (size_t place = 0; place < of->algorithms.count; place++) {
        size_t which = ranked ? order[place] : place;
        objects[which] = add_row_json(out->json, of, counts, which);
        add_row(&out->words, of, counts, which, longest_name(of) + (size_t)2 * MARGIN);
    }
}

/* The schedules of one scenario: the counts with examples, a list of all, or one that was typed. */

typedef struct {
    const baseline_group *of;
    schedule_count *taken;
    reply *out;
    cJSON *objects[MAX_COMPARED_ALGORITHMS];
} scenario_view;

static char *notation_of(const scenario_view *self, const schedule_group *group) {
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

static cJSON *group_json(const scenario_view *self, const schedule_group *group) {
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
            json_append_string(accepting, self->of->algorithms.items[i]->name);
    step_list steps = schedule_count_steps(self->taken, &group->example);
    schedule_context context = schedule_count_context(self->taken, &steps);
    cJSON_AddItemToObject(object, "steps", steps_json(&context));
    ARRAY_FREE(&steps);
    return object;
}

/* Gives the step at which it stops, or the count of steps. */
static size_t tell_answer(scenario_view *self, const schedule_group *group, size_t which,
                          text *answers) {
    const char *name = self->of->algorithms.items[which]->name;
    text reason = {0};
    size_t stop = schedule_count_rejection(self->taken, &group->example, which, &reason);
    bool accepts = stop == group->example.count;
    text_pad(answers, MARGIN);
    if (accepts)
        text_add_paragraph(answers, (size_t)2 * MARGIN, "%s accepts it.", name);
    else
        text_add_paragraph(answers, (size_t)2 * MARGIN, "%s rejects it at step %zu: %s.", name,
                           stop + 1, text_string(&reason));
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

static void tell_class(scenario_view *self, const schedule_group *group) {
    text words = {0};
    char *notation = notation_of(self, group);
    text_add(&words, "The schedule %s of %s is ", notation, self->of->baseline->name);
    add_class(&words, group->kind);
    key_list contents = {0};
    if (!group->kind.correct && schedule_count_contents(self->taken, &group->example, &contents)) {
        text_add_string(&words, ". It leaves {");
        add_keys(&words, &contents, ", ");
        text_add_string(&words, "}");
    }
    text_add_string(&self->out->words, "\n");
    text_add_paragraph(&self->out->words, 0, "%s.", text_string(&words));
    ARRAY_FREE(&contents);
    text_free(&words);
    free(notation);
}

/* Draws it, and gives the answer of each algorithm in `asked`. */
static void show_group(scenario_view *self, const schedule_group *group, uint64_t asked) {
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
static void show_examples(scenario_view *self, bool correct) {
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

static void list_group(scenario_view *self, const schedule_group *group, size_t column) {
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

static void list_all(scenario_view *self, bool as_text) {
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
    text_add_paragraph(&self->out->words, 0,
                       "Each schedule, whether it is correct, locally serializable, "
                       "linearizable and strictly serializable, and who accepts it:");
    ARRAY_EACH(group, schedule_count_groups(self->taken))
        list_group(self, group, widest);
}

static void show_counts(scenario_view *self, const schedules_request *request) {
    schedule_totals counts = {0};
    schedule_count_add_totals(self->taken, &counts);
    reply silent = {.json = self->out->json};
    view_counts(request->typed ? &silent : self->out, self->of, &counts, !request->named,
                self->objects);
    text_free(&silent.words);
    if (request->typed || request->listing)
        list_all(self, request->listing);
    if (request->typed) {
        show_group(self, schedule_count_groups(self->taken)->items, UINT64_MAX);
    } else if (!request->listing) {
        show_examples(self, true);
        show_examples(self, false);
    }
}

static exit_status report_scenario(const schedules_request *request, const baseline_group *of,
                                   reply *out, problem *why) {
    scenario scene = request->bounds.scene;
    scene.start.algorithm = of->baseline;
    schedule_count_request asked = {&scene, &of->algorithms,
                                    request->typed ? &request->turns : NULL, request->listing};
    scenario_view self = {of, count_schedules(&asked, why), out, {0}};
    if (!self.taken)
        return request->typed && request->groups.count > 1
                   ? REFUSE(why, "in the steps of %s, %s", of->baseline->name, why->message)
                   : STATUS_BAD_INPUT;
    const char *cut_short = schedule_count_cut_short(self.taken);
    text_add_string(&out->words, request->typed ? "" : "\n");
    if (cut_short)
        text_add_paragraph(&out->words, 0, "No answer for %s: %s.", of->baseline->name, cut_short);
    else
        show_counts(&self, request);
    schedule_count_free(self.taken);
    return cut_short ? STATUS_NO_ANSWER : STATUS_FINE;
}

/* The schedules of all small scenarios: a ranking, and how each pair of algorithms compares. */

enum { CELL_WIDTH = 3, MAX_PAIRS_TOLD = 3 };

static void show_progress(void *context, search_progress now) {
    (void)context;
    progress_show(now.done, "counting schedules");
}

static void add_relation(text *to, const ranking *ranked, size_t row, size_t column) {
    bool more = advantage_of(ranked, row, column)->found;
    bool fewer = advantage_of(ranked, column, row)->found;
    text_add_styled(to, more && fewer ? YELLOW : PLAIN, "%*s", CELL_WIDTH,
                    row == column   ? "."
                    : more && fewer ? "#"
                    : more          ? ">"
                    : fewer         ? "<"
                                    : "=");
}

static void view_relations(text *to, const baseline_group *of, const ranking *ranked,
                           const size_t *order) {
    size_t left = longest_name(of) + MARGIN + CELL_WIDTH;
    text_add_string(to, "\n");
    text_pad(to, left);
    for (size_t column = 0; column < ranked->algorithms; column++)
        text_add(to, "%*zu", CELL_WIDTH, column + 1);
    for (size_t row = 0; row < ranked->algorithms; row++) {
        text_add(to, "\n%*zu  ", CELL_WIDTH, row + 1);
        text_add_safe(to, of->algorithms.items[order[row]]->name);
        text_pad(to, left);
        for (size_t column = 0; column < ranked->algorithms; column++)
            add_relation(to, ranked, order[row], order[column]);
    }
    text_add_string(to, "\n");
    text_add_paragraph(
        to, 0, "> the row accepts all that the column does, and more   < the reverse   = the same");
    text_add_paragraph(to, 0,
                       "# incomparable: each accepts a correct schedule that the other rejects");
}

static void add_algorithm_word(text *to, const cset_algorithm *algorithm) {
    text_add_string(to, " ");
    if (algorithm_path(algorithm))
        text_add_quoted(to, algorithm_path(algorithm), '\'');
    else
        text_add_string(to, algorithm->name);
}

static char *command_for(const baseline_group *of, const ranking *ranked, size_t accepting,
                         size_t rejecting) {
    const advantage *shown = advantage_of(ranked, accepting, rejecting);
    text line = {0};
    text_add_string(&line, "schedules");
    add_algorithm_word(&line, of->algorithms.items[accepting]);
    add_algorithm_word(&line, of->algorithms.items[rejecting]);
    if (sequential_code_for(of->algorithms.items[accepting]) != of->baseline ||
        sequential_code_for(of->algorithms.items[rejecting]) != of->baseline)
        text_add(&line, " --baseline %s", of->baseline->name);
    add_scenario_flags(&line, &shown->scene);
    text_add_string(&line, " --schedule '");
    print_schedule(&line, &shown->turns);
    text_add_string(&line, "'");
    return text_release(&line);
}

static void tell_pair(reply *out, const baseline_group *of, const ranking *ranked,
                      const size_t pair[2], bool in_words) {
    cJSON *object = json_append_object(cJSON_GetObjectItem(out->json, "incomparable"));
    cJSON *names = cJSON_AddArrayToObject(object, "algorithms");
    cJSON *commands = cJSON_AddArrayToObject(object, "examples");
    for (size_t side = 0; side < 2; side++) {
        const char *name = of->algorithms.items[pair[side]]->name;
        char *line = command_for(of, ranked, pair[side], pair[1 - side]);
        json_append_string(names, name);
        json_append_string(commands, line);
        if (in_words) {
            text_add_string(&out->words, side ? "" : "\n");
            text_add_paragraph(&out->words, 0, "%s accepts this one, and %s does not:", name,
                               of->algorithms.items[pair[1 - side]]->name);
            text_add_line(&out->words, PLAIN, "  %s", line);
        }
        free(line);
    }
}

static void tell_incomparable(reply *out, const baseline_group *of, const ranking *ranked,
                              const size_t *order) {
    if (!cJSON_HasObjectItem(out->json, "incomparable"))
        cJSON_AddArrayToObject(out->json, "incomparable");
    size_t pairs = 0;
    for (size_t row = 0; row < ranked->algorithms; row++)
        for (size_t column = row + 1; column < ranked->algorithms; column++)
            if (are_incomparable(ranked, order[row], order[column]))
                tell_pair(out, of, ranked, (size_t[]){order[row], order[column]},
                          pairs++ < MAX_PAIRS_TOLD);
    if (pairs > MAX_PAIRS_TOLD)
        text_add_paragraph(&out->words, 0,
                           "For the examples of another pair, name just those two.");
}

static void add_containments(const baseline_group *of, const ranking *ranked, cJSON **objects) {
    for (size_t row = 0; row < ranked->algorithms; row++) {
        cJSON *names = cJSON_AddArrayToObject(objects[row], "accepts_all_of");
        for (size_t other = 0; other < ranked->algorithms; other++)
            if (other != row && !advantage_of(ranked, other, row)->found)
                json_append_string(names, of->algorithms.items[other]->name);
    }
}

static exit_status report_sweep(const schedules_request *request, const baseline_group *of,
                                reply *out, problem *why) {
    search_options bounds = request->bounds;
    bounds.scene.start.algorithm = of->baseline;
    bounds.progress = show_progress;
    ranking ranked;
    bool swept = rank_algorithms(&bounds, &of->algorithms, &ranked, why);
    progress_end();
    if (!swept)
        return STATUS_BAD_INPUT;
    text_add_string(&out->words, "\n");
    if (ranked.cut_short)
        text_add_paragraph(&out->words, 0, "Some scenarios are missing: %s.", ranked.cut_short);
    text_add_count(&out->words, ranked.scenarios, "scenario has ", "scenarios have ");
    cJSON *objects[MAX_COMPARED_ALGORITHMS] = {0};
    size_t order[MAX_COMPARED_ALGORITHMS] = {0};
    view_counts(out, of, &ranked.counts, true, objects);
    if (!cJSON_HasObjectItem(out->json, "scenarios"))
        json_add_count(out->json, "scenarios", ranked.scenarios);
    add_containments(of, &ranked, objects);
    rank_by_share(of, &ranked.counts, order);
    if (ranked.algorithms > 1)
        view_relations(&out->words, of, &ranked, order);
    tell_incomparable(out, of, &ranked, order);
    ranking_free(&ranked);
    return ranked.cut_short ? STATUS_NO_ANSWER : STATUS_FINE;
}

static void add_heading(text *to, const search_options *bounds) {
    text words = {0};
    if (bounds->scene.programs.count) {
        text_add_string(&words, "From ");
        add_scenario_words(&words, &bounds->scene);
    } else {
        text_add_string(&words, "Every scenario of ");
        text_add_count(&words, bounds->threads, "thread × ", "threads × ");
        text_add_count(&words, bounds->operations, "operation on ", "operations on ");
        text_add_count(&words, bounds->keys, "key", "keys");
        text_add_string(&words, bounds->given_initial ? " from " : "");
        if (bounds->given_initial)
            add_scenario_words(&words, &bounds->scene);
    }
    text_add_paragraph(to, 0, "%s", text_string(&words));
    text_free(&words);
}

exit_status answer_schedules(const schedules_request *request, const arguments *given,
                             problem *why) {
    reply out = reply_new();
    add_heading(&out.words, &request->bounds);
    exit_status status = STATUS_FINE;
    for (size_t i = 0; i < request->groups.count && status != STATUS_BAD_INPUT; i++) {
        const baseline_group *next = &request->groups.items[i];
        status = worse_status(status, request->bounds.scene.programs.count
                                          ? report_scenario(request, next, &out, why)
                                          : report_sweep(request, next, &out, why));
    }
    cJSON_AddBoolToObject(out.json, "complete", status == STATUS_FINE);
    if (status != STATUS_BAD_INPUT)
        return worse_status(status, reply_send(&out, given, why));
    return reply_discard(&out);
}
