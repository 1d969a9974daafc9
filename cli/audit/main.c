/* cset-audit: judges trace files, whoever recorded them. */
#include <signal.h>
#include <string.h>

#include "base/output.h"
#include "base/parallel.h"
#include "base/signals.h"
#include "cli/audit/batch.h"
#include "cli/audit/files.h"
#include "cli/audit/page_runs.h"
#include "cli/common/destinations.h"
#include "cli/common/terminal.h"
#include "cli/view/report.h"

#define USAGE "usage: cset-audit [OPTION...] TRACE|DIRECTORY|-..."

enum { MAX_JOBS = 1024 };

static const flag flags[] = {
    REPORT_FLAGS,
    PHASES_FLAG,
    SWITCH("--partial", "audit a trace that is cut off, as far as it is whole"),
    FLAG("--save", "FILE", ARG_TRACE_OUTPUT,
         "write the trace or history again, as a plain cset trace"),
    FLAG("--chrome", "FILE", ARG_OUTPUT, "write a timeline for Perfetto, as Chrome trace events"),
    FLAG("--dot", "FILE", ARG_OUTPUT, "draw the structure for Graphviz"),
    FLAG("--at", "EVENT", ARG_NUMBER, "draw it just after this event, not after the last"),
    FLAG("--jobs", "N", ARG_NUMBER, "audit N files at once; the default is one a core"),
    SWITCH("--help", "show this"),
    SWITCH("--version", "show the release"),
    {0},
};

typedef struct {
    batch_options batch;
    report_options report;
} settings;

static void print_help(void) {
    text out = {0};
    text_add_string(&out, USAGE
                    "\n\nJudges SP1-SP10 and linearizability on traces and Jepsen histories, "
                    "by algorithm.\n- is standard input or output, and a file may be gzipped.\n\n");
    describe_flags(flags, &out);
    text_add_string(&out,
                    "\nExit status: 0 fine, 1 not linearizable or --require not met, 2 bad "
                    "input, 3 no answer.\nSee cset-audit(1), and cset-trace(5) for the format.\n");
    print_text(&out);
}

static bool check_paths(const word_list *paths, problem *why) {
    size_t pipes = 0;
    ARRAY_EACH(path, paths)
        pipes += strcmp(*path, "-") == 0;
    if (pipes > 1)
        return FAIL(why, "standard input can be read only once");
    return paths->count || FAIL(why, "no trace was named\n" USAGE);
}

static bool check_outputs(const arguments *given, const word_list *inputs, problem *why) {
    file_plan plan = {.spares_traces = true};
    plan_output_flags(&plan, given);
    ARRAY_EACH(path, inputs)
        plan_input(&plan, *path);
    return check_file_plan(&plan, why);
}

static bool read_exports(const arguments *given, settings *chosen, problem *why) {
    export_options *wanted = &chosen->batch.exports;
    *wanted = (export_options){flag_value(given, "--save"), flag_value(given, "--chrome"),
                               flag_value(given, "--dot"), LAST_EVENT};
    if (is_standard_output(wanted->save) || is_standard_output(wanted->chrome) ||
        is_standard_output(wanted->dot))
        chosen->report.layout = LAYOUT_NOTHING;
    if (flag_given(given, "--at") && !wanted->dot)
        return FAIL(why, "--at needs --dot FILE");
    return flag_integer(given, "--at", 0, LARGEST_INTEGER, &wanted->dot_event, why);
}

static bool read_settings(const arguments *given, settings *chosen, problem *why) {
    chosen->batch = (batch_options){.jobs = core_count(), flag_given(given, "--partial")};
    return flag_count(given, "--jobs", MAX_JOBS, &chosen->batch.jobs, why) &&
           report_options_read(given, TRACE_PROPERTIES, &chosen->report, why) &&
           read_phases(given, &chosen->batch.phases, why) && read_exports(given, chosen, why) &&
           check_paths(&given->words, why) && check_outputs(given, &given->words, why);
}

static exit_status refuse(const problem *why) {
    print_error("cset-audit: %s", why->message);
    return STATUS_BAD_INPUT;
}

static exit_status present(const report *results, report_options options) {
    problem why;
    options.cut_short = stop_requested();
    if (options.cut_short)
        print_error("cset-audit: interrupted");
    if (!results->count)
        return options.cut_short ? STATUS_NO_ANSWER : STATUS_FINE;
    exit_status status = present_report(results, &options, &why);
    return status == STATUS_BAD_INPUT ? refuse(&why) : status;
}

static exit_status audit(const arguments *given, const settings *chosen) {
    const word_list *named = &given->words;
    problem why;
    if (chosen->report.html && !keep_standard_input(named, &why))
        return refuse(&why);
    word_list paths = {0};
    bool all_good = true;
    ARRAY_EACH(path, named)
        all_good &= find_traces(*path, chosen->report.json, &paths);
    bool exportable = paths.count <= 1 || !wants_export(&chosen->batch.exports) ||
                      FAIL(&why, "--save, --chrome and --dot take one trace, not %zu", paths.count);
    if (!exportable || !check_outputs(given, &paths, &why)) {
        word_list_free(&paths);
        return refuse(&why);
    }
    report results = {0};
    batch_options batch = chosen->batch;
    batch.required = chosen->report.required;
    all_good &= audit_files(&paths, batch, &results);
    report_options options = chosen->report;
    options.runs = file_runs(&paths);
    exit_status status = present(&results, options);
    report_free(&results);
    word_list_free(&paths);
    return all_good ? status : STATUS_BAD_INPUT;
}

static exit_status run(const arguments *given) {
    problem why;
    settings chosen = {0};
    if (flag_given(given, "--help"))
        print_help();
    else if (flag_given(given, "--version"))
        print_safe("cset-audit %s\n", RELEASE_NUMBER);
    else
        return read_settings(given, &chosen, &why) ? audit(given, &chosen) : refuse(&why);
    return flush_standard_output(&why) ? STATUS_FINE : refuse(&why);
}

/* A second Ctrl-C ends the program. */
static void interrupt(int signal_number) {
    if (stop_requested())
        terminate_by(signal_number);
    request_stop(true);
}

int main(int count, char **words) {
    report_write_failures();
    catch_termination();
    sigaction(SIGINT, &(struct sigaction){.sa_handler = interrupt}, NULL);
    if (count == 2 && strcmp(words[1], "-h") == 0)
        words[1] = "--help";
    problem why;
    arguments given = {0};
    if (!arguments_parse(flags, count ? (size_t)count - 1 : 0, words + 1, &given, &why))
        return refuse(&why);
    exit_status status = tell_kept_files(run(&given));
    arguments_free(&given);
    return status;
}
