/* The schedules of all small scenarios: a ranking, and how each pair of algorithms compares. */
#include <string.h>

#include "cli/common/progress.h"
#include "cli/schedules/views.h"
#include "engine/registry.h"
#include "explore/executions/baseline.h"
#include "explore/schedules/ranking.h"

enum { MARGIN = 2, CELL_WIDTH = 3, MAX_PAIRS_TOLD = 3 };

static void show_progress(void *context, search_progress now) {
    (void)context;
    progress_show(now.done, "counting schedules");
}

static bool are_incomparable(const ranking *ranked, size_t one, size_t other) {
    return advantage_of(ranked, one, other)->found && advantage_of(ranked, other, one)->found;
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

static void view_relations(text *to, const contest *of, const ranking *ranked,
                           const size_t *order) {
    size_t left = 0;
    ARRAY_EACH(algorithm, &of->algorithms)
        left = strlen((*algorithm)->name) > left ? strlen((*algorithm)->name) : left;
    left += MARGIN + CELL_WIDTH;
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
    add_sentence(
        to, 0, "> the row accepts all that the column does, and more   < the reverse   = the same");
    add_sentence(to, 0, "# incomparable: each accepts a correct schedule that the other rejects");
}

static void add_algorithm_word(text *to, const cset_algorithm *algorithm) {
    const char *path = algorithm_path(algorithm);
    text_add_string(to, path ? " '" : " ");
    for (const char *letter = path ? path : algorithm->name; *letter; letter++)
        text_add(to, *letter == '\'' ? "'\\%c'" : "%c", *letter);
    text_add_string(to, path ? "'" : "");
}

static char *command_for(const contest *of, const ranking *ranked, size_t accepting,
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

static void tell_pair(reply *out, const contest *of, const ranking *ranked, const size_t pair[2],
                      bool in_words) {
    cJSON *object = json_append_object(cJSON_GetObjectItem(out->json, "incomparable"));
    cJSON *names = cJSON_AddArrayToObject(object, "algorithms");
    cJSON *commands = cJSON_AddArrayToObject(object, "examples");
    for (size_t side = 0; side < 2; side++) {
        const char *name = of->algorithms.items[pair[side]]->name;
        char *line = command_for(of, ranked, pair[side], pair[1 - side]);
        cJSON_AddItemToArray(names, cJSON_CreateString(name));
        cJSON_AddItemToArray(commands, cJSON_CreateString(line));
        if (in_words) {
            text_add_string(&out->words, side ? "" : "\n");
            add_sentence(&out->words, 0, "%s accepts this one, and %s does not:", name,
                         of->algorithms.items[pair[1 - side]]->name);
            text_add_styled(&out->words, PLAIN, "  %s", line);
            text_add_string(&out->words, "\n");
        }
        free(line);
    }
}

static void tell_incomparable(reply *out, const contest *of, const ranking *ranked,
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
        add_sentence(&out->words, 0, "For the examples of another pair, name just those two.");
}

static void add_containments(const contest *of, const ranking *ranked, cJSON **objects) {
    for (size_t row = 0; row < ranked->algorithms; row++) {
        cJSON *names = cJSON_AddArrayToObject(objects[row], "accepts_all_of");
        for (size_t other = 0; other < ranked->algorithms; other++)
            if (other != row && !advantage_of(ranked, other, row)->found)
                cJSON_AddItemToArray(names, cJSON_CreateString(of->algorithms.items[other]->name));
    }
}

exit_status report_sweep(const schedules_request *request, const contest *of, reply *out,
                         problem *why) {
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
        add_sentence(&out->words, 0, "Some scenarios are missing: %s.", ranked.cut_short);
    text_add_count(&out->words, ranked.scenarios, "scenario has ", "scenarios have ");
    cJSON *objects[MAX_CONTESTANTS];
    size_t order[MAX_CONTESTANTS];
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
