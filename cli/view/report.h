/* Showing a report. Every command that has one ends in present_report.
 *
 * One algorithm gets a table with a row a property, and then the witness of each violation.
 * Several get a matrix first. The same report goes to --json and --html. The verdicts are given,
 * and report/status.h turns them into the exit status. */
#ifndef CLI_VIEW_REPORT_H
#define CLI_VIEW_REPORT_H

#include "cli/common/json.h"
#include "cli/common/options.h"
#include "cli/common/terminal.h"
#include "cli/view/page/page.h"
#include "report/property_list.h"

/* What a command knows of an algorithm beyond its verdicts. */
typedef struct {
    bool broken_on_purpose; /* so only --require makes its violations fail the run */
    const char *claim;      /* its cell under "the report says": "1 3", "none"; or NULL */
} row_remarks;

typedef enum {
    LAYOUT_USUAL,   /* the matrix if there are several algorithms, then each one's table */
    LAYOUT_MATRIX,  /* the matrix alone */
    LAYOUT_BOTH,    /* even for one algorithm */
    LAYOUT_NOTHING, /* the command prints its own text */
} report_layout;

/* Zeroed, it prints the usual text. */
typedef struct {
    const char *json;      /* --json: a file, "-" or NULL */
    property_set required; /* --require */
    property_set unasked;  /* checked only by default */
    const char *html;      /* --html: a file, "-" or NULL */
    run_source runs;       /* for its player */
    report_layout layout;
    const row_remarks *remarks; /* one for each algorithm, or NULL */
    bool cut_short;             /* by a budget or Ctrl-C, so that there is no answer */
} report_options;

/* The flags of every command that has a report, for use within FLAGS(...). */
#define REPORT_FLAGS                                                                               \
    JSON_FLAG, FLAG("--html", "FILE", ARG_OUTPUT, "write a page that steps through each witness"), \
        REPEATED_FLAG("--require", "LIST", ARG_PROPERTY,                                           \
                      "exit 1 unless these hold: SP1,SP6 or all")
#define PHASES_FLAG                                                                                \
    FLAG("--phases", "FROM", ARG_TEXT, "marked: trust the marks; inferred: ignore them")
/* Leaves `phases` as it is if the flag was not given. */
bool read_phases(const arguments *given, phase_source *phases, problem *why);
/* Reads REPORT_FLAGS. `all` is what "--require all" stands for. The options borrow from `given`. */
bool report_options_read(const arguments *given, property_set all, report_options *options,
                         problem *why);

/* Prints the text (unless JSON goes to standard output) and the warnings, writes the files, and
 * names on standard error what was required and not met. `why` is set for STATUS_BAD_INPUT alone,
 * which means that output could not be written. */
exit_status present_report(const report *shown, const report_options *options, problem *why);

/* Its parts. `remarks` may be NULL. */
exit_status report_status(const report *judged, const report_options *options);
cJSON *report_to_json(const report *shown, const row_remarks *remarks);
void view_matrix(text *out, const report *shown, const row_remarks *remarks);
/* What the matrix's verdicts cover. */
void view_coverage(text *out, const report *shown);
/* One algorithm's table; view_findings adds its witnesses. */
void view_verdicts(text *out, const algorithm_report *shown);
void view_findings(text *out, const algorithm_report *shown);
style verdict_style(verdict of);
const char *verdict_sign(verdict of);

#endif
