/* What the SP report says of each algorithm. It is shown beside our verdicts, and decides none. */
#ifndef CLI_CLAIMS_H
#define CLI_CLAIMS_H

#include <stddef.h>

/* The properties that it says are violated: "1 3", or "none". A star marks one that we infer from
 * its totals. NULL if the report does not judge this algorithm. */
const char *claim_about(const char *name);

#endif
