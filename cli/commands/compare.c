/* `compare`: the matrix of algorithms against properties. */
#include "base/parallel.h"
#include "cli/claims.h"
#include "cli/command.h"
#include "cli/common/progress.h"
#include "cli/view/report.h"
#include "engine/registry.h"
#include "explore/survey.h"

enum { USUAL_RUNS = 400, MOST_RUNS = 1000000, MOST_JOBS = 1024 };

/* In the order in which each answers a fault of those before. */
static const char *const usual_lists[] = {
    "seq",           "glock",         "glock-free-search",
    "glock-version", "fine",          "hand-over-hand",
    "optimistic",    "lazy-textbook", "lazy",
    "lazy-sp",       "vbl",           "pugh",
    "harris",        "harris-sp",     "michael",
};

typedef ARRAY(survey_subject) subject_list;

static void add_subject(subject_list *subjects, const cset_algorithm *algorithm,
                        const char *use_as) {
    ARRAY_EACH(earlier, subjects)
        if (earlier->algorithm == algorithm)
            return;
    ARRAY_PUSH(subjects, (survey_subject){algorithm, use_as});
}

static bool is_built_in(const cset_algorithm *algorithm) {
    return algorithm_named(algorithm->name) == algorithm;
}

static bool add_named(const session *current, const char *word, subject_list *subjects,
                      problem *why) {
    const cset_algorithm *algorithm = resolve_algorithm(current, word, why);
    if (!algorithm)
        return false;
    if (algorithm->structure == CSET_OBJECT)
        return FAIL(why, "%s is not a set, so the ten properties do not apply", algorithm->name);
    add_subject(subjects, algorithm, is_built_in(algorithm) ? algorithm->name : word);
    return true;
}

static bool choose_subjects(const session *current, const arguments *given, subject_list *subjects,
                            problem *why) {
    ARRAY_EACH(word, &given->words)
        if (!add_named(current, *word, subjects, why))
            return false;
    if (flag_given(given, "--all")) {
        for (size_t i = 0; i < algorithm_count(); i++)
            if (algorithm_at(i)->structure != CSET_OBJECT)
                add_subject(subjects, algorithm_at(i), algorithm_at(i)->name);
    } else if (subjects->count == 0) {
        for (size_t i = 0; i < COUNT_OF(usual_lists); i++)
            add_subject(subjects, algorithm_named(usual_lists[i]), usual_lists[i]);
    }
    return true;
}

static void show_progress(double done) {
    progress_show(done, "comparing");
}

static bool read_plan(const arguments *given, survey *plan, problem *why) {
    int64_t runs = USUAL_RUNS, seed = 1, jobs = core_count();
    if (!flag_integer(given, "--runs", 1, MOST_RUNS, &runs, why) ||
        !flag_integer(given, "--seed", 0, LARGEST_INTEGER - MOST_RUNS, &seed, why) ||
        !flag_integer(given, "--jobs", 1, MOST_JOBS, &jobs, why))
        return false;
    *plan = (survey){.runs = (uint64_t)runs,
                     .seed = (uint64_t)seed,
                     .jobs = (unsigned)jobs,
                     .progress = show_progress};
    return true;
}

static bool read_options(const arguments *given, report_options *options, problem *why) {
    *options = (report_options){0};
    bool understood = report_options_read(given, TRACE_PROPERTIES, options, why);
    options->layout = flag_given(given, "--witnesses") ? LAYOUT_BOTH : LAYOUT_MATRIX;
    return understood;
}

static row_remarks *remarks_on(const survey *plan) {
    row_remarks *remarks = allocate(plan->subject_count, sizeof *remarks);
    for (size_t i = 0; i < plan->subject_count; i++) {
        const cset_algorithm *algorithm = plan->subjects[i].algorithm;
        remarks[i].broken_on_purpose = algorithm->flaw != NULL;
        remarks[i].claim = is_built_in(algorithm) ? claim_about(algorithm->name) : NULL;
    }
    return remarks;
}

static exit_status survey_and_present(const survey *plan, report_options options, problem *why) {
    report results = {0};
    bool surveyed = run_survey(plan, &results, why);
    progress_end();
    row_remarks *remarks = remarks_on(plan);
    options.remarks = remarks;
    options.cut_short = stop_requested();
    exit_status status = surveyed ? present_report(&results, &options, why) : STATUS_BAD_INPUT;
    free(remarks);
    report_free(&results);
    return status;
}

static exit_status compare(session *current, const arguments *given, problem *why) {
    survey plan;
    report_options options;
    subject_list subjects = {0};
    exit_status status = STATUS_BAD_INPUT;
    if (read_plan(given, &plan, why) && read_options(given, &options, why) &&
        choose_subjects(current, given, &subjects, why)) {
        plan.subjects = subjects.items;
        plan.subject_count = subjects.count;
        status = survey_and_present(&plan, options, why);
    }
    ARRAY_FREE(&subjects);
    return status;
}

COMMAND(compare, .name = "compare", .group = GROUP_JUDGE, .rank = 20, .usage = "[ALG...]",
        .summary = "the matrix of algorithms against properties",
        .help = "Runs each algorithm on seeded random workloads and audits every trace. Without\n"
                "a name it takes the fifteen classic lists. The last column is the verdict of\n"
                "the SP report. An algorithm that is broken on purpose does not fail the run.\n",
        .examples = "compare\n"
                    "compare lazy lazy-sp --witnesses\n",
        .flags = FLAGS(SWITCH("--all", "every set that is built in"),
                       SWITCH("--witnesses", "also show how each violation comes about"),
                       FLAG("--runs", "N", ARG_NUMBER, "random runs of each algorithm (400)"),
                       FLAG("--seed", "S", ARG_NUMBER, "the seed of the first run (1)"),
                       FLAG("--jobs", "J", ARG_NUMBER, "cores to use (all)"), REPORT_FLAGS),
        .takes = {ARG_ALGORITHM}, .most = ANY_NUMBER, .run = compare);
