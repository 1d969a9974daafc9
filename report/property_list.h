/* The lists of properties that --require and --check take. */
#ifndef REPORT_PROPERTY_LIST_H
#define REPORT_PROPERTY_LIST_H

#include "base/text.h"
#include "report/properties.h"

/* Adds to `chosen` the names in a list such as "SP1,sp6, linearizability". "SP" stands for the ten,
 * "SP2-SP5" for a range of them, "serializability" and "base-points" for those families, and "all"
 * for `all`. The cause suggests the nearest name. */
bool properties_parse(const char *list, property_set all, property_set *chosen, problem *why);

#endif
