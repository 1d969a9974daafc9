/* `verify --outcomes`: the JSON member "outcomes", and the same as a table. */
#ifndef CLI_VERIFY_OUTCOMES_H
#define CLI_VERIFY_OUTCOMES_H

#include "explore/scenario/options.h"
#include "report/status.h"

/* Lists them in `judged`, the report of the same scenario, and in `out`. If there is no whole list,
 * both say only why, and the status is STATUS_NO_ANSWER. */
exit_status add_outcomes(const search_options *bounds, double deadline, algorithm_report *judged,
                         text *out);

#endif
