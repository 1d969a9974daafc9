/* Showing a report. Every command that has one ends in present_report. */
#ifndef CLI_VIEW_REPORT_H
#define CLI_VIEW_REPORT_H

#include "cli/common/json.h"
#include "cli/common/status.h"
#include "sp_audit/properties.h"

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
    report_layout layout;
    const row_remarks *remarks; /* one for each algorithm, or NULL */
    bool cut_short;             /* by a budget or Ctrl-C, so that there is no answer */
} report_options;

/* Prints the text (unless JSON goes to standard output) and the warnings, writes the files, and
 * names on standard error what was required and not met. `why` is set for STATUS_BAD_INPUT alone,
 * which means that output could not be written. */
exit_status present_report(const report *shown, const report_options *options, problem *why);

/* Its parts. `remarks` may be NULL. */
exit_status report_status(const report *judged, const report_options *options);
cJSON *report_to_json(const report *shown, const row_remarks *remarks);
void view_matrix(text *out, const report *shown, const row_remarks *remarks);
void view_findings(text *out, const algorithm_report *shown);
/* The sentence, the source line, the events in a column a thread, and the replay line. */
void view_witness(text *out, property_id broken, const witness *shown);

#endif
