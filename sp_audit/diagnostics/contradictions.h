/* Reads that contradict the memory image. If 10.next was last written 20 and is then read as 30,
 * the recorder missed a store, and the report warns of it. */
#ifndef SP_AUDIT_DIAGNOSTICS_CONTRADICTIONS_H
#define SP_AUDIT_DIAGNOSTICS_CONTRADICTIONS_H

#include "sp_audit/rules/findings.h"

typedef struct {
    dated_event read;
    trace_value stored;
} contradiction;

typedef struct {
    ARRAY(contradiction) first; /* for each field name */
    map names;
} contradiction_log;

void contradictions_check(contradiction_log *self, const sp_tracker *state, const event *read,
                          field_ref field);
/* Warns of the first. Only the end of the trace tells which fields are locks, and so exempt. */
void contradictions_report(contradiction_log *self, sp_findings *to);

#endif
