/* The line of code behind an event. */
#ifndef CLI_COMMON_SOURCE_LINE_H
#define CLI_COMMON_SOURCE_LINE_H

#include "report/report.h"

/* The line that `at` names, trimmed, from a C file on disk or else a built-in one. A trace may
 * come from another program whose file has the same name, so the line must be able to make an
 * event of this kind. The caller frees it. NULL if there is no such line. */
char *source_line(const char *at, event_kind kind);
/* The same for the offending event. */
char *witness_source_line(const witness *shown);

bool line_can_make(const char *line, event_kind kind);

#endif
