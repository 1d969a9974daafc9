/* The sequential walk down a binary tree, on the memory image. */
#ifndef SP_AUDIT_BASELINES_TREE_H
#define SP_AUDIT_BASELINES_TREE_H

#include "sp_audit/baselines/baseline.h"

enum { LEFT, RIGHT };

/* The last three nodes of a walk; 0 where it was shorter. */
typedef struct {
    node_ref grandparent, parent, last;
} tree_path;

node_ref tree_child(const image *memory, node_ref node, uint32_t side);
/* Goes down towards the key until a link is null or, if it `stops_at_key`, a node holds it. */
tree_path tree_walk(const image *memory, node_ref from, int64_t key, bool stops_at_key);
missing_shape tree_missing(const image *memory);

#define TREE_KEY_HINT "check \"links\" and \"key_field\", and that equal keys go right"

#endif
