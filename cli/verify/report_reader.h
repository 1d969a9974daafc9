/* Reads back the JSON report that report_to_json writes. */
#ifndef CLI_VERIFY_REPORT_READER_H
#define CLI_VERIFY_REPORT_READER_H

#include "base/json.h"
#include "report/report.h"

/* The whole document, which the caller deletes. NULL unless it is a report of our version. */
cJSON *report_document_load(const char *path, problem *why);
/* An element of its "algorithms", less any further members. On failure there is nothing to free. */
bool algorithm_report_read(const cJSON *object, algorithm_report *result, problem *why);

#endif
