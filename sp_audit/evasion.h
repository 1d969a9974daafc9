/* Notices when a run keeps its work out of the rules' sight; see `evasion` in report.h. */
#ifndef SP_AUDIT_EVASION_H
#define SP_AUDIT_EVASION_H

#include "sp_audit/state.h"

void evasion_take_counted(auditor *self, const counted_event *step);
void evasion_take_reclaim(auditor *self, const counted_event *step);
/* Of a solo update. */
void evasion_take_begin_modify(auditor *self, const audited_operation *update);
void evasion_take_return(auditor *self, const audited_operation *done, trace_value result);

#endif
