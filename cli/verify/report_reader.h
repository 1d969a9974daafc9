/* Reads back the JSON report that report_to_json writes. */
#ifndef CLI_VERIFY_REPORT_READER_H
#define CLI_VERIFY_REPORT_READER_H

#include <cjson/cJSON.h>

#include "base/text.h"
#include "report/report.h"

/* The whole document, which the caller deletes. NULL unless it is a report of our version. */
cJSON *report_document_load(const char *path, problem *why);
/* An element of its "algorithms", less any further members. On failure there is nothing to free. */
bool algorithm_report_read(const cJSON *object, algorithm_report *result, problem *why);

/* These take NULL for the object, and give NULL or false for a missing or mistyped member. */
const cJSON *json_member(const cJSON *object, const char *name);
symbol json_symbol(const cJSON *object, const char *name);
bool json_count(const cJSON *object, const char *name, uint64_t *count);

#endif
