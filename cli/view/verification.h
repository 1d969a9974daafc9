/* The report of a search as text: the verdict in a sentence, the table, and the failures. */
#ifndef CLI_VIEW_VERIFICATION_H
#define CLI_VIEW_VERIFICATION_H

#include "cli/view/report.h"

/* As present_report, for a report of one algorithm. Only violations that fail the run, or are
 * `named`, are told in full. `cut` is why the search did not finish, or NULL. */
exit_status present_verification(const report *shown, report_options options, property_set named,
                                 const char *cut, problem *why);

#endif
