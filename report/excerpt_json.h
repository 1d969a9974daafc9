/* An event that a witness keeps, in the form that the JSON report and the page share. */
#ifndef REPORT_EXCERPT_JSON_H
#define REPORT_EXCERPT_JSON_H

#include "base/json.h"
#include "report/report.h"

/* Returns the new object. */
cJSON *json_append_excerpt_line(cJSON *array, const excerpt_line *line);

#endif
