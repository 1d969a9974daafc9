/* Audits many files at once, with the result that one at a time would give.
 *
 * Each file is streamed through an auditor of its own, on any core. The reports are then merged
 * in the order of the files, by report_add, so the witness that is kept does not depend on which
 * core was faster. */
#ifndef CLI_AUDIT_BATCH_H
#define CLI_AUDIT_BATCH_H

#include "cli/audit/export.h"
#include "cli/common/options.h"
#include "report/report.h"

typedef struct {
    unsigned jobs;
    bool partial;           /* a file that is cut off is audited as far as it goes */
    export_options exports; /* only if there is one file */
    phase_source phases;
    property_set required; /* a lock's linearizability is reported only if it is among these */
} batch_options;

/* False if any file was bad. It prints why, and still reports the others. */
bool audit_files(const word_list *paths, batch_options options, report *results);

#endif
