/* `compare`: the matrix of algorithms against properties. */
#include "base/parallel.h"
#include "cli/command.h"
#include "cli/common/progress.h"
#include "cli/session/page_runs.h"
#include "cli/session/subjects.h"
#include "cli/view/claims.h"
#include "cli/view/matrix_files.h"
#include "cli/view/table4.h"

enum { USUAL_RUNS = 400, MAX_RUNS = 1000000, MAX_JOBS = 1024 };

static void show_progress(double done) {
    progress_show(done, "comparing");
}

static bool read_plan(const arguments *given, comparison *plan, problem *why) {
    int64_t runs = USUAL_RUNS, seed = 1, jobs = core_count();
    if (!flag_integer(given, "--runs", 1, MAX_RUNS, &runs, why) ||
        !flag_integer(given, "--seed", 0, LARGEST_INTEGER - MAX_RUNS, &seed, why) ||
        !flag_integer(given, "--jobs", 1, MAX_JOBS, &jobs, why))
        return false;
    *plan = (comparison){.exhaustive = true,
                         .runs = (uint64_t)runs,
                         .seed = (uint64_t)seed,
                         .jobs = (unsigned)jobs,
                         .progress = show_progress};
    return true;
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

static bool read_outputs(const arguments *given, outputs *wanted, problem *why) {
    *wanted = (outputs){.files = {flag_value(given, "--csv"), flag_value(given, "--markdown"),
                                  flag_given(given, "--table4")},
                        .witnesses = flag_given(given, "--witnesses")};
    if (!report_options_read(given, TRACE_PROPERTIES, &wanted->report, why))
        return false;
    if (data_on_standard_output(wanted) > 1)
        return FAIL(why,
                    "only one of --json, --html, --csv and --markdown can go to standard output");
    wanted->report.layout = wanted->files.table4 || data_on_standard_output(wanted) ? LAYOUT_NOTHING
                            : wanted->witnesses                                     ? LAYOUT_BOTH
                                                                                    : LAYOUT_MATRIX;
    return true;
}

static row_remarks *remarks_on(const comparison *plan) {
    row_remarks *remarks = allocate(plan->subject_count, sizeof *remarks);
    for (size_t i = 0; i < plan->subject_count; i++) {
        const cset_algorithm *algorithm = plan->subjects[i].algorithm;
        const claim *said = is_built_in(algorithm) ? claim_about(algorithm->name) : NULL;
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

static exit_status compare(session *current, const arguments *given, problem *why) {
    comparison plan;
    outputs wanted;
    subject_list subjects = {0};
    report results = {0};
    exit_status status = STATUS_BAD_INPUT;
    if (read_plan(given, &plan, why) && read_outputs(given, &wanted, why) &&
        choose_subjects(current, given, &subjects, why)) {
        plan.subjects = subjects.items;
        plan.subject_count = subjects.count;
        bool surveyed = compare_algorithms(&plan, &results, why);
        progress_end();
        if (surveyed)
            status = present(&plan, &results, wanted, why);
    }
    report_free(&results);
    ARRAY_FREE(&subjects);
    return status;
}

COMMAND(compare, .name = "compare", .group = GROUP_JUDGE, .rank = 20, .usage = "[ALG...]",
        .summary = "the matrix of algorithms against properties",
        .help = "Searches all schedules of 2 threads with 1 operation each on 3 keys, and audits\n"
                "larger, seeded random runs for the rare paths. Without a name it takes the\n"
                "fifteen classic lists; ALG may be the path of your own file. The last column is\n"
                "the verdict of the SP report, with a star where we infer it. An algorithm that\n"
                "is broken on purpose does not fail the run.\n",
        .examples = "compare\n"
                    "compare lazy lazy-sp --witnesses\n"
                    "compare --all --csv matrix.csv\n"
                    "compare --table4\n",
        .flags = FLAGS(SWITCH("--all", "every set that is built in"),
                       SWITCH("--table4", "the 24 rows of the SP report's Table 4, beside ours"),
                       SWITCH("--witnesses", "also show how each violation comes about"),
                       FLAG("--runs", "N", ARG_NUMBER, "random runs of each algorithm (400)"),
                       FLAG("--seed", "S", ARG_NUMBER, "the seed of the first run (1)"),
                       FLAG("--jobs", "J", ARG_NUMBER, "cores to use (all)"),
                       FLAG("--csv", "FILE", ARG_FILE,
                            "write the matrix as CSV; - is standard output"),
                       FLAG("--markdown", "FILE", ARG_FILE, "the same as Markdown"), REPORT_FLAGS),
        .takes = {ARG_ALGORITHM}, .most = ANY_NUMBER, .run = compare);
