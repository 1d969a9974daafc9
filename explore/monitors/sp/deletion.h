/* Which nodes are logically deleted, and which stores clean them up. When a delete marks node 20,
 * the node gets the marks DELETED and STILL_LINKED. The write after which it is no longer linked
 * clears the second, and so cleans up. */
#ifndef EXPLORE_MONITORS_SP_DELETION_H
#define EXPLORE_MONITORS_SP_DELETION_H

#include "explore/monitors/sp/step.h"

/* Any write to a published node. */
void deletion_follow(sp_step *step);
/* A counted write, rmw or cas. */
void deletion_take_store(sp_step *step, operation_state mine);
/* An insert has succeeded without a new node. */
void deletion_take_insert(sp_step *step, int64_t key);
bool any_deleted_linked(const sp_step *step);

#endif
