/* What a trace fails to show of its structure. A verdict that would rest on a guess about it is
 * withdrawn, with a note that says what to add. */
#ifndef SP_AUDIT_GAPS_H
#define SP_AUDIT_GAPS_H

#include "sp_audit/state.h"

/* Of a solo update, once its region is known, and when it returns true. */
void gaps_take_invoke(auditor *self, audited_operation *update);
void gaps_take_success(auditor *self, const audited_operation *update);

void gaps_withdraw_guesses(auditor *self);

#endif
