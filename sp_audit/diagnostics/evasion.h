/* Notices when a run keeps its work out of the rules' sight. An update with no phase marks, for
 * one, violates nothing, since no rule has a case in it. `evasion` in report.h lists the kinds. */
#ifndef SP_AUDIT_DIAGNOSTICS_EVASION_H
#define SP_AUDIT_DIAGNOSTICS_EVASION_H

#include "sp_audit/rules/findings.h"

void evasion_take_counted(sp_findings *self, const tracked_event *step);
void evasion_take_reclaim(sp_findings *self, const tracked_event *step);
/* Of a solo update. */
void evasion_take_begin_modify(sp_findings *self, const audited_operation *update);
void evasion_take_return(sp_findings *self, const audited_operation *done, trace_value result);

#endif
