/* The sets of properties that the exhaustive search works with, derived from property_table.h. */
#ifndef REPORT_SEARCH_PROPERTIES_H
#define REPORT_SEARCH_PROPERTIES_H

#include "report/property_table.h"

#define ALWAYS_CHECKED PROPERTIES_IN(SAFETY_ROWS)
#define PROGRESS_PROPERTIES PROPERTIES_IN(PROGRESS_ROWS)
#define WAIT_FREEDOMS PROPERTIES_IN(WAIT_FREEDOM_ROWS)
#define SEARCH_PROPERTIES (TRACE_PROPERTIES | ALWAYS_CHECKED | PROGRESS_PROPERTIES)

/* Those whose violation fails the run. */
#define PROPERTY_OR_FAILURE(id, checker, fails_run, ...) | (property_set)(fails_run) << (id)
#define FAILURES (0 PROPERTY_ROWS(PROPERTY_OR_FAILURE))

#endif
