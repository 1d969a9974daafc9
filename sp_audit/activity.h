/* Which updates are active, which one is solo, and who was whose rival. */
#ifndef SP_AUDIT_ACTIVITY_H
#define SP_AUDIT_ACTIVITY_H

#include "sp_audit/state.h"

void activity_invoke(auditor *self, audited_operation *update);
void activity_return(auditor *self, audited_operation *update);
/* Takes note of what an allocation or a write did to the structure. True if it unlinked a node that
 * was logically deleted. */
bool activity_follow(auditor *self, const counted_event *change);
void activity_delete(auditor *self, audited_operation *update, node_ref victim);
/* An insert has succeeded without a new node, so it may have brought a deleted one back. */
void activity_insert(auditor *self, int64_t key);

rival as_rival(const audited_operation *other, const audited_operation *update);

#endif
