/* Explains why an execution is not serializable. If it is not, its conflict graph has a cycle: A
 * reads 1.next before B writes it, say, and B reads 2.next before A writes that. */
#ifndef EXPLORE_EXECUTIONS_CYCLE_H
#define EXPLORE_EXECUTIONS_CYCLE_H

#include "explore/traced/call.h"
#include "report/report.h"

/* An operation as a transaction: its reads and writes of the data. */
typedef struct {
    const call *by;
    ARRAY(const action *) accesses;
} footprint;
typedef ARRAY(footprint) footprint_list;

/* Sets the witness to a cycle of operations, each of which must come before the next. */
void explain_cycle(finding *of, const footprint_list *all);

#endif
