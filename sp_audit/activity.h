/* Which updates are active, which one is solo, and who was whose rival. */
#ifndef SP_AUDIT_ACTIVITY_H
#define SP_AUDIT_ACTIVITY_H

#include "sp_audit/state.h"

void activity_invoke(auditor *self, operation *update);
void activity_return(auditor *self, operation *update);
/* Takes note of the nodes that the latest event linked and unlinked. True if it unlinked one that
 * was logically deleted. */
bool activity_follow_links(auditor *self);
void activity_delete(auditor *self, operation *update, node_ref victim);

static inline rival as_rival(const operation *update) {
    return (rival){update->key, update->invoke.index, update->invoke.what.thread, update->kind};
}

#endif
