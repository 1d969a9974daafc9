/* SP1 to SP10, as cset-properties(7) states them. */
#ifndef SP_AUDIT_RULES_H
#define SP_AUDIT_RULES_H

#include "sp_audit/evidence.h"

/* Visits up to this time are not held against a traversal. In a skip list it meets the same nodes
 * again on each level, and only their links tell one level from another. */
static inline uint64_t horizon(const counted_event *step) {
    const traversal *walk = &step->by->walk;
    return walk->descended && step->field.role != ROLE_LINK ? walk->descended : walk->began;
}

/* Each counted event of a traversal. */
void judge_traversal(auditor *self,
                     const counted_event *step);               /* SP1, SP4, SP5, and the next two */
void judge_blocking(auditor *self, const counted_event *step); /* SP2 */
void judge_back_step(auditor *self, const counted_event *step); /* SP3 */

/* SP8 and SP10. */
void judge_begin_modify(auditor *self, audited_operation *update);
void judge_modify(auditor *self, const counted_event *step);

/* SP7. */
void judge_end_modify(auditor *self, const audited_operation *update, bool restarts);

/* SP6 and SP9: a solo update's stores and its begin-modify, and then its return. */
void watch_solo(auditor *self, const counted_event *step);
void judge_solo(auditor *self, const audited_operation *update, bool result);

#endif
