/* One more `verify` of the same code with some orders changed, which asks only whether it fails. */
#ifndef EXPLORE_ORDERS_RETRIAL_H
#define EXPLORE_ORDERS_RETRIAL_H

#include "engine/order_changes.h"
#include "explore/verify.h"

typedef struct {
    verdict verdict;  /* of all failures together: HELD, VIOLATED or UNKNOWN */
    problem cause;    /* of UNKNOWN */
    scenario failing; /* of VIOLATED; the caller frees it */
} retrial;

/* It looks for the failures among the options' checks. Under c11 a data race is always one. */
retrial retry_with_orders(const verify_options *options, const order_changes *changes,
                          double deadline);
/* Those that the search found violated, of what fails a run under this model. */
property_set failures_found(const search_result *result, memory_model model);

#endif
