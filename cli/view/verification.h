/* The report of a search as text: the verdict in a sentence, the table, and the failures. */
#ifndef CLI_VIEW_VERIFICATION_H
#define CLI_VIEW_VERIFICATION_H

#include "cli/view/report.h"

/* Only violations that fail the run, or are `named`, are told in full. `cut` is why the search did
 * not finish, or NULL. */
void print_verification(const algorithm_report *judged, const report_options *options,
                        property_set named, const char *cut);
/* The rest of present_report, after that: the files and the status. */
exit_status conclude_verification(const report *shown, report_options options, const char *cut,
                                  problem *why);

#endif
