/* SP1 to SP5: a traversal only reads, and only goes forward.
 *
 * A search that reads head.next, 10.key, 10.next, 20.key keeps all five. If it locks 10 it violates
 * SP1 and SP2, and if it reads 10.next again after 20.key it violates SP3. If it reads 10.next nine
 * times and sees no change, it is spinning, which violates SP2.
 *
 * definitions/rules.h judges each event by itself. For spinning and back-steps, each visited field
 * has the time of its latest access. Nothing is cleared when a new traversal begins: older times
 * are just ignored. */
#ifndef SP_AUDIT_RULES_TRAVERSAL_H
#define SP_AUDIT_RULES_TRAVERSAL_H

#include "sp_audit/rules/findings.h"

/* Each counted event of a traversal. */
void judge_traversal(sp_findings *self, const tracked_event *step);

#endif
