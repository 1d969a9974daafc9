/* Reads that contradict the memory image. If 10.next was last written 20 and is then read as 30,
 * the recorder missed a store, and the report warns of it. It does the same for a weak step that
 * the trace's memory model does not allow. */
#ifndef SP_AUDIT_DIAGNOSTICS_CONTRADICTIONS_H
#define SP_AUDIT_DIAGNOSTICS_CONTRADICTIONS_H

#include "sp_audit/rules/findings.h"

typedef struct {
    dated_event read;
    trace_value stored;
    const char *impossible; /* or NULL, if it should have seen `stored` */
} contradiction;

typedef struct {
    ARRAY(contradiction) first; /* for each field name */
    map names;
} contradiction_log;

/* Of an event that has to see `due` in the field. */
void contradictions_check(contradiction_log *self, const sp_tracker *state, const event *look,
                          field_ref field, trace_value due);
void contradictions_add_impossible(contradiction_log *self, const sp_tracker *state,
                                   const event *step, const char *why);
/* Warns of the first. Only the end of the trace tells which fields are locks, and so exempt. */
void contradictions_report(contradiction_log *self, sp_findings *to);

#endif
