/* What the SP report says of each algorithm. It is shown beside our verdicts, and decides none. */
#ifndef CLI_VIEW_CLAIMS_H
#define CLI_VIEW_CLAIMS_H

#include "report/report.h"

typedef struct {
    const char *name;
    /* "1 3", or "none". A star marks a property that we infer from the report's totals. */
    const char *violates;
    /* The rest is for a row of its Table 4. */
    int year;
    const char *structure, *kind;
} claim;

/* NULL if the report does not judge this algorithm. */
const claim *claim_about(const char *name);
/* In the report's order. NULL past the last. */
const claim *table4_row(size_t index);

property_set claimed_violations(const claim *of);
property_set inferred_violations(const claim *of);

#endif
