/* What a `verify` tried beyond its bounds, and what it left untried: the JSON members "follow_up",
 * "limits" and "unreached", and the same in words. */
#ifndef CLI_VERIFY_UNTRIED_H
#define CLI_VERIFY_UNTRIED_H

#include "algos/cset/description.h"
#include "base/text.h"
#include "report/report.h"

/* Between these two, the lines of a user's file are watched. The first tells whether they can be,
 * and only then is the second called. It adds "unreached", unless `judged` is NULL. */
bool watch_lines(const cset_algorithm *algorithm);
void add_unreached(const cset_algorithm *algorithm, algorithm_report *judged);
/* For a search in shards: leaves in `*common` only the lines that this part did not reach either.
 * `*common` is NULL before the first, and afterwards if some part does not tell. */
void keep_common_unreached(struct cJSON **common, const struct cJSON *part, bool first);

/* Prints nothing after a failure, which is what to mend first. */
void print_untried(const algorithm_report *judged);

#endif
