#include "explore/compare.h"
#include "base/parallel.h"
#include "cli/command.h"
#include "cli/common/progress.h"
#include "cli/page_runs.h"
#include "cli/session/words.h"
#include "cli/view/matrix_files.h"
#include "cli/view/table4.h"
#include "engine/registry.h"
#include "report/published.h"
#include "spec/spec.h"

/* Which algorithms `compare` is asked about. */

typedef ARRAY(comparison_subject) subject_list;

/* In the order in which each answers a fault of those before. */
static const char *const usual_lists[] = {
    "seq",           "glock",         "glock-free-search",
    "glock-version", "fine",          "hand-over-hand",
    "optimistic",    "lazy-textbook", "lazy",
    "lazy-sp",       "vbl",           "pugh",
    "harris",        "harris-sp",     "michael",
};

static void add_subject(subject_list *subjects, const cset_algorithm *algorithm,
                        const char *use_as) {
    ARRAY_EACH(earlier, subjects)
        if (earlier->algorithm == algorithm)
            return;
    ARRAY_PUSH(subjects, (comparison_subject){algorithm, use_as});
}

static void add_built_in(subject_list *subjects, const char *name) {
    add_subject(subjects, algorithm_named(name), name);
}

static bool is_in_table4(const cset_algorithm *algorithm) {
    const published_verdicts *said =
        algorithm_path(algorithm) ? NULL : published_about(algorithm->name);
    return said && said->year;
}

static bool add_named(const session *current, const char *word, bool table4, subject_list *subjects,
                      problem *why) {
    const cset_algorithm *algorithm = resolve_algorithm(current, word, why);
    if (!algorithm)
        return false;
    if (!spec_of_algorithm(algorithm))
        return FAIL(why, "%s is not a set, so the ten properties do not apply", algorithm->name);
    if (table4 && !is_in_table4(algorithm))
        return FAIL(why, "%s has no row in Table 4; leave out --table4", word);
    add_subject(subjects, algorithm, algorithm_path(algorithm) ? word : algorithm->name);
    return true;
}

static void add_all(subject_list *subjects, bool flawed) {
    for (size_t i = 0; i < algorithm_count(); i++) {
        const cset_algorithm *algorithm = algorithm_at(i);
        if (is_set_structure(algorithm->structure) && (algorithm->flaw != NULL) == flawed)
            add_subject(subjects, algorithm, algorithm->name);
    }
}

/* Those named, and those of --all or --table4; or else the fifteen classic lists. Each comes once,
 * and borrows from `given`. */
static bool choose_subjects(const session *current, const arguments *given, subject_list *subjects,
                            problem *why) {
    bool all = flag_given(given, "--all"), table4 = flag_given(given, "--table4");
    if (all && table4)
        return FAIL(why, "--table4 has its own 24 rows, so it does not go with --all");
    ARRAY_EACH(word, &given->words)
        if (!add_named(current, *word, table4, subjects, why))
            return false;
    if (all) {
        add_all(subjects, false);
        add_all(subjects, true);
    } else if (subjects->count == 0 && table4) {
        for (size_t i = 0; table4_row(i); i++)
            add_built_in(subjects, table4_row(i)->name);
    } else if (subjects->count == 0) {
        for (size_t i = 0; i < COUNT_OF(usual_lists); i++)
            add_built_in(subjects, usual_lists[i]);
    }
    return true;
}

/* `compare`: the matrix of algorithms against properties. */

enum { USUAL_RUNS = 400, MAX_RUNS = 1000000, MAX_JOBS = 1024 };

static void show_progress(double done) {
    progress_show(done, "comparing");
}

static bool read_plan(const arguments *given, comparison *plan, problem *why) {
    int64_t runs = USUAL_RUNS, seed = 1;
    *plan = (comparison){.exhaustive = true, .jobs = core_count(), .progress = show_progress};
    bool sound = flag_integer(given, "--runs", 1, MAX_RUNS, &runs, why) &&
                 flag_integer(given, "--seed", 0, LARGEST_INTEGER - MAX_RUNS, &seed, why) &&
                 flag_count(given, "--jobs", MAX_JOBS, &plan->jobs, why) &&
                 read_phases(given, &plan->phases, why) && read_model(given, &plan->model, why);
    plan->has_model = flag_given(given, "--memory-model");
    plan->runs = (uint64_t)runs;
    plan->seed = (uint64_t)seed;
    return sound;
}

typedef struct {
    report_options report;
    matrix_files files;
    bool witnesses;
} outputs;

static int data_on_standard_output(const outputs *wanted) {
    return is_standard_output(wanted->report.json) + is_standard_output(wanted->report.html) +
           is_standard_output(wanted->files.csv) + is_standard_output(wanted->files.markdown);
}

static bool read_outputs(const arguments *given, property_set all, outputs *wanted, problem *why) {
    *wanted = (outputs){.files = {flag_value(given, "--csv"), flag_value(given, "--markdown"),
                                  flag_given(given, "--table4")},
                        .witnesses = flag_given(given, "--witnesses")};
    if (!report_options_read(given, all, &wanted->report, why))
        return false;
    if (wanted->witnesses &&
        (is_standard_output(wanted->files.csv) || is_standard_output(wanted->files.markdown)))
        return FAIL(why, "--witnesses needs standard output, so give --csv or --markdown a file");
    wanted->report.layout = wanted->files.table4 || data_on_standard_output(wanted) ? LAYOUT_NOTHING
                            : wanted->witnesses                                     ? LAYOUT_BOTH
                                                                                    : LAYOUT_MATRIX;
    return true;
}

static row_remarks *remarks_on(const comparison *plan) {
    row_remarks *remarks = allocate(plan->subject_count, sizeof *remarks);
    for (size_t i = 0; i < plan->subject_count; i++) {
        const cset_algorithm *algorithm = plan->subjects[i].algorithm;
        const published_verdicts *said =
            algorithm_path(algorithm) ? NULL : published_about(algorithm->name);
        remarks[i].broken_on_purpose = algorithm->flaw != NULL;
        remarks[i].claim = said ? said->violates : NULL;
    }
    return remarks;
}

static void print_table4(const report *results, bool witnesses) {
    text out = {0};
    view_table4(&out, results);
    view_coverage(&out, results);
    for (size_t row = 0; witnesses && row < results->count; row++) {
        text_add_string(&out, "\n");
        view_findings(&out, &results->items[row]);
    }
    print_text(&out);
}

static exit_status present(const comparison *plan, report *results, outputs wanted, problem *why) {
    row_remarks *remarks = remarks_on(plan);
    const char **words = allocate(plan->subject_count, sizeof *words);
    for (size_t i = 0; i < plan->subject_count; i++)
        words[i] = plan->subjects[i].use_as;
    wanted.report.remarks = remarks;
    wanted.report.runs = replayed_runs(words);
    wanted.report.cut_short = stop_requested();
    if (wanted.files.table4)
        add_table4_members(results);
    if (wanted.files.table4 && !data_on_standard_output(&wanted))
        print_table4(results, wanted.witnesses);
    exit_status status = present_report(results, &wanted.report, why);
    if (status != STATUS_BAD_INPUT && !write_matrix_files(results, remarks, wanted.files, why))
        status = STATUS_BAD_INPUT;
    free(remarks);
    free(words);
    return status;
}

static property_set columns_of(const subject_list *subjects) {
    property_set columns = 0;
    ARRAY_EACH(each, subjects)
        columns |= compared_properties(each->algorithm);
    return columns;
}

static exit_status compare(session *current, const arguments *given, problem *why) {
    comparison plan;
    outputs wanted;
    subject_list subjects = {0};
    report results = {0};
    exit_status status = STATUS_BAD_INPUT;
    if (read_plan(given, &plan, why) && choose_subjects(current, given, &subjects, why) &&
        read_outputs(given, columns_of(&subjects), &wanted, why)) {
        plan.subjects = subjects.items;
        plan.subject_count = subjects.count;
        bool compared = compare_algorithms(&plan, &results, why);
        progress_end();
        if (compared)
            status = present(&plan, &results, wanted, why);
    }
    report_free(&results);
    ARRAY_FREE(&subjects);
    return status;
}

COMMAND(compare, .name = "compare", .group = GROUP_JUDGE, .rank = 20, .usage = "[ALG...]",
        .summary = "the matrix of algorithms against properties",
        .help = "Without a name it takes the fifteen classic lists; ALG may be the path of your\n"
                "own file. It searches all schedules of 2 threads with 1 operation each on 3\n"
                "keys. Larger random runs then reach the rare paths. An algorithm that is broken\n"
                "on purpose does not make the exit status 1.\n"
                "\n"
                "The last column lists what each violates according to the SP report, which is\n"
                "the paper that defines SP1 to SP10. A star marks what we infer from its text.\n"
                "\n"
                "A queue, a stack, a counter, a lock or a set that grows gets the columns that\n"
                "apply to it. It is searched with 2 threads of 2 operations each, and larger\n"
                "runs follow, as in 'verify'.\n",
        .examples = "compare\n"
                    "compare lazy lazy-sp --witnesses\n"
                    "compare ttas ticket mcs peterson\n"
                    "compare --all --csv matrix.csv\n"
                    "compare --table4\n",
        .flags = FLAGS(SWITCH("--all", "every built-in set that SP1-SP10 apply to"),
                       SWITCH("--table4", "the 24 rows of the SP report's Table 4, beside ours"),
                       SWITCH("--witnesses", "also show how each violation comes about"),
                       FLAG("--runs", "N", ARG_NUMBER, "random runs of each algorithm (400)"),
                       FLAG("--seed", "S", ARG_NUMBER, "the seed of the first run (1)"),
                       FLAG("--jobs", "J", ARG_NUMBER, "cores to use (all)"),
                       FLAG("--csv", "FILE", ARG_OUTPUT,
                            "write the matrix as CSV; - is standard output"),
                       FLAG("--markdown", "FILE", ARG_OUTPUT, "the same as Markdown"), MODEL_FLAG,
                       PHASES_FLAG, REPORT_FLAGS),
        .takes = {ARG_ALGORITHM}, .most = ANY_NUMBER, .run = compare);
