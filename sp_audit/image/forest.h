/* A forest over the image's nodes that finds the top of any node's tree in amortized logarithmic
 * time, however deep the tree is: Sleator and Tarjan's link-cut trees. */
#ifndef SP_AUDIT_IMAGE_FOREST_H
#define SP_AUDIT_IMAGE_FOREST_H

#include "sp_audit/image/image.h"

/* `child` must be the top of its tree, and `parent` in another. */
void forest_link(image *memory, node_ref child, node_ref parent);
/* Makes `child` the top of a tree of its own. */
void forest_cut(image *memory, node_ref child);
node_ref forest_top(image *memory, node_ref node);

#endif
