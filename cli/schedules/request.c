#include "cli/schedules/request.h"

#include <string.h>

#include "cli/session/scenario.h"
#include "cli/session/words.h"
#include "engine/registry.h"
#include "explore/executions/baseline.h"

enum { USUAL_THREADS = 2, USUAL_OPERATIONS = 1, USUAL_KEYS = 3, MAX_JOBS = 1024 };

static bool enter_algorithm(schedules_request *request, const cset_algorithm *algorithm,
                            const cset_algorithm *baseline, problem *why) {
    baseline_group *joined = NULL;
    ARRAY_EACH(each, &request->groups) {
        if (each->baseline->structure != algorithm->structure)
            return FAIL(
                why, "%s (%s) and %s (%s) differ in structure, so they have no schedules in common",
                algorithm->name, structures[(cset_structure)algorithm->structure].name,
                each->algorithms.items[0]->name,
                structures[(cset_structure)each->baseline->structure].name);
        joined = each->baseline == baseline ? each : joined;
    }
    if (!joined) {
        ARRAY_PUSH(&request->groups, (baseline_group){baseline, {0}});
        joined = &ARRAY_LAST(&request->groups);
    }
    ARRAY_EACH(known, &joined->algorithms)
        if (*known == algorithm)
            return true;
    ARRAY_PUSH(&joined->algorithms, algorithm);
    return joined->algorithms.count <= MAX_COMPARED_ALGORITHMS ||
           FAIL(why, "name at most %d algorithms", MAX_COMPARED_ALGORITHMS);
}

static bool enter_named(const session *current, const char *word, const cset_algorithm *chosen,
                        schedules_request *request, problem *why) {
    const cset_algorithm *algorithm = resolve_algorithm(current, word, why);
    if (!algorithm)
        return false;
    if (!algorithm->set_operations)
        return FAIL(why, "%s is not a set, so there is no sequential code to schedule",
                    algorithm->name);
    if (chosen && chosen->structure != algorithm->structure)
        return FAIL(why, "--baseline: %s is not of the same structure as %s", chosen->name,
                    algorithm->name);
    return enter_algorithm(request, algorithm, chosen ? chosen : sequential_code_for(algorithm),
                           why);
}

/* Those of one structure that are correct and take the sequential code's steps when run alone. */
static bool enter_usual(const session *current, const cset_algorithm *chosen,
                        schedules_request *request, problem *why) {
    const cset_algorithm *running = session_algorithm(current);
    running = running && running->set_operations ? running : NULL;
    cset_structure structure = chosen    ? chosen->structure
                               : running ? running->structure
                                         : CSET_LIST;
    for (size_t i = 0; i < algorithm_count(); i++) {
        const cset_algorithm *algorithm = algorithm_at(i);
        if (algorithm->structure != structure || algorithm->flaw || algorithm->operations)
            continue;
        const cset_algorithm *baseline = sequential_code_for(algorithm);
        if ((!chosen || chosen == baseline) && follows_baseline(algorithm, baseline) &&
            !enter_algorithm(request, algorithm, baseline, why))
            return false;
    }
    return !running || running->structure != structure ||
           enter_named(current, NULL, chosen, request, why);
}

static bool read_baseline(const session *current, const arguments *given,
                          const cset_algorithm **chosen, problem *why) {
    if (!flag_given(given, "--baseline"))
        return true;
    *chosen = resolve_algorithm(current, flag_value(given, "--baseline"), why);
    if (!*chosen)
        return FAIL(why, "--baseline: %s", why->message);
    return *chosen == baseline_of_structure((*chosen)->structure, false) ||
           is_marking_baseline(*chosen) ||
           FAIL(why, "--baseline: %s is not sequential code, as seq and seq-marking are",
                (*chosen)->name);
}

static bool read_groups(const session *current, const arguments *given, schedules_request *request,
                        problem *why) {
    const cset_algorithm *chosen = NULL;
    request->named = given->words.count > 0;
    if (!read_baseline(current, given, &chosen, why) ||
        (!request->named && !enter_usual(current, chosen, request, why)))
        return false;
    ARRAY_EACH(word, &given->words)
        if (!enter_named(current, *word, chosen, request, why))
            return false;
    if (!request->groups.count)
        ARRAY_PUSH(&request->groups, (baseline_group){chosen, {0}});
    baseline_group first = request->groups.items[0];
    if (is_marking_baseline(first.baseline)) {
        request->groups.items[0] = ARRAY_LAST(&request->groups);
        ARRAY_LAST(&request->groups) = first;
    }
    return true;
}

static bool asks_for_sweep(const arguments *given) {
    return flag_given(given, "--sweep") || flag_given(given, "--threads") ||
           flag_given(given, "--ops") || flag_given(given, "--keys");
}

static void take_session_scenario(const session *current, const arguments *given, scenario *scene) {
    if (!current->run || session_algorithm(current)->structure != scene->start.algorithm->structure)
        return;
    scenario own = {.start = setup_copy(machine_setup(session_machine(current)))};
    if (read_current_scenario(current->run, &own)) {
        scene->programs = own.programs;
        memset(&own.programs, 0, sizeof own.programs);
    }
    if (scene->programs.count && !flag_given(given, "--initial")) {
        memcpy(scene->start.heights, own.start.heights, sizeof own.start.heights);
        ARRAY_COPY(&scene->start.initial, &own.start.initial);
    }
    scenario_free(&own);
}

static bool read_scenario(const session *current, const arguments *given,
                          const baseline_group *first, scenario *scene, problem *why) {
    const cset_algorithm *asked =
        first->algorithms.count ? first->algorithms.items[0] : first->baseline;
    if (!read_thread_flags(given, asked, scene, why))
        return false;
    if (!scene->programs.count && !asks_for_sweep(given))
        take_session_scenario(current, given, scene);
    return flag_keys(given, "--initial", &scene->start.initial, why) &&
           read_setup_flags(given, &scene->start, why);
}

static bool read_bounds(const arguments *given, search_options *bounds, problem *why) {
    bounds->threads = USUAL_THREADS;
    bounds->operations = USUAL_OPERATIONS;
    bounds->keys = USUAL_KEYS;
    bounds->given_initial = flag_given(given, "--initial");
    return flag_count(given, "--threads", MAX_SCHEDULED_OPS, &bounds->threads, why) &&
           flag_count(given, "--ops", MAX_SCHEDULED_OPS, &bounds->operations, why) &&
           flag_count(given, "--keys", MAX_SEARCH_KEYS, &bounds->keys, why) &&
           flag_count(given, "--jobs", MAX_JOBS, &bounds->jobs, why);
}

bool read_schedules_request(const session *current, const arguments *given,
                            schedules_request *request, problem *why) {
    *request = (schedules_request){.typed = flag_given(given, "--schedule"),
                                   .listing = flag_given(given, "--list")};
    if (flag_given(given, "--thread") && asks_for_sweep(given))
        return FAIL(why, "--thread fixes one scenario, and --sweep, --threads, --ops and --keys "
                         "go through many: choose one");
    if (!read_groups(current, given, request, why))
        return false;
    request->bounds.scene.start.algorithm = request->groups.items[0].baseline;
    if (!read_scenario(current, given, request->groups.items, &request->bounds.scene, why) ||
        !read_bounds(given, &request->bounds, why))
        return false;
    if ((request->typed || request->listing) && !request->bounds.scene.programs.count)
        return FAIL(why,
                    "%s needs a scenario, such as --initial 1 --thread 'insert 1' --thread "
                    "'insert 2'",
                    request->typed ? "--schedule" : "--list");
    return !request->typed ||
           parse_schedule(flag_value(given, "--schedule"), &request->turns, why) ||
           FAIL(why, "--schedule: %s", why->message);
}

void schedules_request_free(schedules_request *request) {
    ARRAY_EACH(each, &request->groups)
        ARRAY_FREE(&each->algorithms);
    ARRAY_FREE(&request->groups);
    scenario_free(&request->bounds.scene);
    ARRAY_FREE(&request->turns);
}
