/* `stress`: histories of real threads, checked for linearizability. */
#include <math.h>

#include "base/parallel.h"
#include "cli/bench/request.h"
#include "cli/common/progress.h"
#include "cli/view/report.h"
#include "engine/registry.h"
#include "native/history.h"
#include "native/stress.h"

enum { USUAL_THREADS = 4, USUAL_OPERATIONS = 5000, USUAL_UPDATES = 70 };
#define SECONDS_FOR_ONE 1.0
#define SECONDS_AMONG_ALL 0.1

static bool takes_all(const session *current, const arguments *given) {
    return flag_given(given, "--all") || (!given->words.count && !session_algorithm(current));
}

static bool read_plan(const session *current, const arguments *given, stress_plan *plan,
                      problem *why) {
    int64_t threads = USUAL_THREADS, operations = USUAL_OPERATIONS, update = USUAL_UPDATES;
    int64_t rounds = 0;
    plan->save = flag_value(given, "--save");
    plan->seconds = takes_all(current, given) ? SECONDS_AMONG_ALL : SECONDS_FOR_ONE;
    plan->seconds = flag_given(given, "--rounds") ? INFINITY : plan->seconds;
    if (!read_trial_flags(given, &plan->common, why) ||
        !flag_integer(given, "--threads", 1, MAX_NATIVE_THREADS, &threads, why) ||
        !flag_integer(given, "--ops", 1, MAX_RECORDED_OPERATIONS / threads, &operations, why) ||
        !flag_integer(given, "--range", 1, MAX_NATIVE_RANGE, &plan->common.range, why) ||
        !flag_integer(given, "--update", 0, 100, &update, why) ||
        !flag_integer(given, "--rounds", 1, LARGEST_INTEGER, &rounds, why) ||
        !flag_seconds(given, "--seconds", &plan->seconds, why))
        return false;
    plan->common.threads = (unsigned)threads;
    plan->common.update_percent = (unsigned)update;
    plan->operations = (uint32_t)operations;
    plan->rounds = (uint64_t)rounds;
    return !is_standard_output(plan->save) || FAIL(why, "--save needs a file");
}

static bool choose(const session *current, const arguments *given, stress_plan *plan,
                   native_algorithm_list *list, problem *why) {
    const char *schemes = flag_value(given, "--reclaim");
    bool all = takes_all(current, given);
    if ((given->words.count || !all) && !add_named(current, &given->words, schemes, list, why))
        return false;
    if (flag_given(given, "--threads") && !check_room(list, plan->common.threads, why))
        return false;
    for (size_t i = 0; all && i < algorithm_count(); i++) {
        const cset_algorithm *each = algorithm_at(i);
        if ((each->set_operations || object_spec(each)) && !each->flaw &&
            !add_algorithm(list, each, schemes, why))
            return false;
    }
    /* Plain C does not say how many threads its arrays have room for. */
    ARRAY_EACH(each, list)
        if (!flag_given(given, "--threads") && is_lock(each->algorithm) && each->algorithm->plain &&
            each->algorithm->plain->asks_thread_id)
            plan->common.threads = 2;
    return true;
}

static void print_results(const report *results) {
    size_t widest = 0;
    ARRAY_EACH(each, results)
        widest = display_width(each->name) > widest ? display_width(each->name) : widest;
    text out = {0};
    ARRAY_EACH(each, results) {
        if (!stress_passed(each))
            continue;
        text_add_safe(&out, each->name);
        text_pad(&out, widest + 2);
        text_add_styled(&out, GREEN,
                        has_property(each->checked, MUTUAL_EXCLUSION) ? "exclusive   "
                                                                      : "linearizable");
        text_add(&out, "  %s\n", each->coverage);
    }
    ARRAY_EACH(each, results) {
        if (stress_passed(each))
            continue;
        text_add_string(&out, out.length ? "\n" : "");
        view_findings(&out, each);
    }
    print_text(&out);
}

static exit_status run_all(const stress_plan *plan, const native_algorithm_list *list,
                           report_options options, problem *why) {
    report results = {0};
    bool saved = true;
    problem unsaved;
    for (size_t i = 0; i < list->count && !stop_requested(); i++) {
        progress_show((double)i / (double)list->count, "stressing %s", list->items[i].label);
        algorithm_report result;
        saved &= stress_test(plan, &list->items[i], &result, &unsaved);
        ARRAY_PUSH(&results, result);
    }
    progress_end();
    options.layout = LAYOUT_NOTHING;
    options.cut_short = stop_requested();
    if (!is_standard_output(options.json))
        print_results(&results);
    exit_status status = present_report(&results, &options, why);
    report_free(&results);
    return saved ? status : REFUSE(why, "%s", unsaved.message);
}

static exit_status stress(session *current, const arguments *given, problem *why) {
    stress_plan plan = {0};
    native_algorithm_list list = {0};
    exit_status status = STATUS_BAD_INPUT;
    if (read_plan(current, given, &plan, why) && choose(current, given, &plan, &list, why) &&
        (!plan.save || list.count == 1 || FAIL(why, "--save holds the history of one algorithm")))
        status = run_all(&plan, &list, (report_options){.json = flag_value(given, "--json")}, why);
    ARRAY_FREE(&list);
    return status;
}

COMMAND(stress, .name = "stress", .group = GROUP_JUDGE, .rank = 62, .usage = "[ALG...]",
        .summary = "run on real threads, and check the history for linearizability",
        .help = "Each round starts with a fresh set, queue, stack, counter or lock. It records\n"
                "every call and return in their real order, and checks that history together\n"
                "with the final contents. A lock is checked for mutual exclusion. Threads give\n"
                "up their core at random inside updates, so that they collide even on one core.\n"
                "Without a name it takes the algorithm in use, or else every correct one.\n"
                "\n"
                "The exit status is 1 if a history is not linearizable or a run crashes or\n"
                "deadlocks. Real threads do not repeat a run, so use --save to keep the history,\n"
                "and 'verify' to find a small schedule that can be replayed.\n",
        .examples = "stress lazy harris\n"
                    "stress ms-queue ticket\n"
                    "stress seq --save lost.json\n"
                    "stress michael --reclaim hazard --threads 8 --seconds 5\n",
        .flags = FLAGS(SWITCH("--all", "every correct algorithm that is built in"),
                       FLAG("--threads", "T", ARG_NUMBER, "real threads (4)"),
                       FLAG("--ops", "N", ARG_NUMBER, "operations a thread in each round (5000)"),
                       FLAG("--range", "R", ARG_NUMBER, "keys, or values held (8, 3, 48 in turn)"),
                       FLAG("--update", "PERCENT", ARG_NUMBER, "inserts and deletes (70)"),
                       FLAG("--seconds", "S", ARG_NUMBER, "for each algorithm (1; 0.1 if all run)"),
                       FLAG("--rounds", "N", ARG_NUMBER, "so many rounds, however long they take"),
                       FLAG("--save", "FILE", ARG_TRACE_OUTPUT, "write the last round as a trace"),
                       TRIAL_FLAGS, JSON_FLAG),
        .takes = {ARG_ALGORITHM}, .most = ANY_NUMBER, .run = stress);
