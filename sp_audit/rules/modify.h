/* SP8 and SP10: a modify phase stores no more than the baseline, and a delete allocates nothing.
 *
 * The sequential list's insert writes once. So an insert may take one lock and make one other
 * store in a modify phase; locking both its neighbours violates SP8. */
#ifndef SP_AUDIT_RULES_MODIFY_H
#define SP_AUDIT_RULES_MODIFY_H

#include "sp_audit/rules/findings.h"

/* Each counted event of a modify phase. */
void judge_modify(sp_findings *self, const tracked_event *step);

#endif
