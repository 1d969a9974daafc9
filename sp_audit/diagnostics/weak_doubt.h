/* What SP1-SP10 may claim of a trace with a weak step (tracking/weak_tracker.h).
 *
 * They are defined for sequential consistency. Up to the first weak step a trace is such a run, so
 * a violation there stands. After it, threads disagree about which nodes are linked, deleted or
 * near a key, and the image shows what none of them need see. Only the rules that look at nothing
 * but a thread's own events go on: SP1, and SP2, SP4 and SP10 if no phase has to be inferred from
 * the image. The others are unknown. */
#ifndef SP_AUDIT_DIAGNOSTICS_WEAK_DOUBT_H
#define SP_AUDIT_DIAGNOSTICS_WEAK_DOUBT_H

#include "sp_audit/rules/findings.h"

typedef struct {
    bool has_weak_step;
    dated_event first;
    property_set doubted;
} weak_doubt;

void doubt_after_weak_step(weak_doubt *self, sp_findings *found, const event *step);
/* Before a phase is inferred. */
void doubt_inferred_phases(weak_doubt *self, sp_findings *found);
/* Makes unknown each that had cases. */
void doubt_report(const weak_doubt *self, sp_findings *to);

#endif
