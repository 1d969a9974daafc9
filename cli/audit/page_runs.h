/* Where `--html` gets the events that it draws: from a second reading of the files. */
#ifndef CLI_AUDIT_PAGE_RUNS_H
#define CLI_AUDIT_PAGE_RUNS_H

#include "cli/common/options.h"
#include "cli/view/page/page.h"

/* Before the first reading: puts a temporary file in the place of standard input, if it is named.
 */
bool keep_standard_input(const word_list *paths, problem *why);
/* Borrows the paths. */
run_source file_runs(word_list *paths);

#endif
