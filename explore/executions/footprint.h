/* An operation as a transaction: its reads and writes of the data. */
#ifndef EXPLORE_EXECUTIONS_FOOTPRINT_H
#define EXPLORE_EXECUTIONS_FOOTPRINT_H

#include "explore/executions/parts.h"

typedef struct {
    const call *by;
    ARRAY(const action *) accesses;
} footprint;
typedef ARRAY(footprint) footprint_list;

/* Explains a violation by a cycle of operations that must each come before the next. */
void tell_cycle(finding *of, const footprint_list *all);

#endif
