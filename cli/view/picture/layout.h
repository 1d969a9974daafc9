/* Gives each node of a picture its column and row, as a textbook draws its structure. A node that
 * is not linked goes below the place where it was, or will be. */
#ifndef CLI_VIEW_PICTURE_LAYOUT_H
#define CLI_VIEW_PICTURE_LAYOUT_H

#include "cli/view/picture/picture.h"

typedef ARRAY(picture_node *) node_order;

void lay_out_picture(picture *self);

/* All nodes: a keyless root, then by key, then those with no key. The caller frees it. */
node_order nodes_by_key(const picture *self);

static inline bool is_linked(const picture_node *node) {
    return node->state == NODE_LINKED;
}

#endif
