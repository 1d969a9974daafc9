/* What `verify` says of memory orders: the JSON members "advice" and "weaken", and the same in
 * words. Each function searches again, and adds to the result's report and to `out`. */
#ifndef CLI_VERIFY_ORDERS_H
#define CLI_VERIFY_ORDERS_H

#include "explore/verify.h"
#include "report/status.h"

/* Does nothing but after a failure under a weak model. */
void add_advice(const verify_options *options, double deadline, search_result *result, text *out);
/* STATUS_NO_ANSWER unless every order was decided. */
exit_status add_weakening(const verify_options *options, double deadline, search_result *result,
                          text *out);

#endif
