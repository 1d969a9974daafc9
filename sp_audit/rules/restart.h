/* SP7: an update may restart only if another one was at work near its key.
 *
 * Take the list 10 → 20 → 30. If insert 15 restarts because of a delete 20, that is a true
 * conflict: the two are neighbours. If it restarts because of an insert 25, while 20 lay untouched
 * between the two keys, it violates SP7. So does a restart with no other update in sight.
 *
 * The rule is judged when a modify phase ends. Its rivals are the updates that were active at any
 * time since its parse began. If one of them is a neighbour, the phase proves nothing and is no
 * case. Nor is it one if it had no rival and did not restart. */
#ifndef SP_AUDIT_RULES_RESTART_H
#define SP_AUDIT_RULES_RESTART_H

#include "sp_audit/rules/findings.h"

void judge_end_modify(sp_findings *self, const audited_operation *update, bool restarts);

#endif
