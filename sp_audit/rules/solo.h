/* SP6 and SP9: an update that runs alone stores nothing if it fails, and only where the baseline
 * would if it succeeds.
 *
 * Say an insert 15, alone on the list 10 → 20, locks node 20. If it then returns false, that
 * violates SP6. If it returns true, it violates SP9, since the region is node 10. If another update
 * is invoked first, it violates neither.
 *
 * So each store is kept as a tentative violation, and the verdict waits for the return. By then a
 * skip list's update has shown its node's height, on which its region depends. */
#ifndef SP_AUDIT_RULES_SOLO_H
#define SP_AUDIT_RULES_SOLO_H

#include "sp_audit/rules/findings.h"

/* A solo update's stores, and the start of its modify phase. */
void watch_solo(sp_findings *self, const tracked_event *step);
/* Its return. */
void judge_solo(sp_findings *self, const audited_operation *update, bool result);

#endif
