/* Reads that contradict the memory image, which mean that the recorder missed a store. */
#ifndef SP_AUDIT_CONTRADICTIONS_H
#define SP_AUDIT_CONTRADICTIONS_H

#include "sp_audit/state.h"

void contradictions_check(auditor *self, const event *read, field_ref field);
/* Warns of the first. Only the end of the trace tells which fields are locks, and so exempt. */
void contradictions_report(auditor *self);

#endif
