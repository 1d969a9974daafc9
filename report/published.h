/* What the SP report says of each algorithm. It is shown beside our verdicts, and decides none. */
#ifndef REPORT_PUBLISHED_H
#define REPORT_PUBLISHED_H

#include "report/report.h"

typedef struct {
    const char *name;
    /* "1 3", or "none". A star marks a property that we infer from the report's totals. */
    const char *violates;
    /* The rest is for a row of its Table 4. */
    int year;
    const char *structure, *kind;
} published_verdicts;

/* NULL if the report does not judge this algorithm. */
const published_verdicts *published_about(const char *name);
/* In the report's order. NULL past the last. */
const published_verdicts *table4_row(size_t index);

property_set published_violations(const published_verdicts *of);
property_set inferred_violations(const published_verdicts *of);
/* Where our verdicts on a published algorithm differ. Having no verdict is no disagreement. */
property_set disagreements(const algorithm_report *row);

#endif
