/* Each tree is cut into paths, and each path is a splay tree ordered by depth, with the nodes ABOVE
 * and BELOW as its two sides. `up` is the splay parent or, at a splay root, what the path hangs
 * from. */
#include "sp_audit/image/forest.h"

#include <assert.h>

enum { BELOW, ABOVE };

static bool is_splay_root(const image *memory, node_ref node) {
    node_ref up = image_node_at(memory, node)->up;
    return !up || (image_node_at(memory, up)->splay[ABOVE] != node &&
                   image_node_at(memory, up)->splay[BELOW] != node);
}

static int side_of(const image *memory, node_ref node) {
    return image_node_at(memory, image_node_at(memory, node)->up)->splay[ABOVE] == node ? ABOVE
                                                                                        : BELOW;
}

static void rotate_up(image *memory, node_ref node) {
    image_node *child = image_node_at(memory, node);
    node_ref up = child->up;
    image_node *parent = image_node_at(memory, up);
    int side = side_of(memory, node);
    if (!is_splay_root(memory, up))
        image_node_at(memory, parent->up)->splay[side_of(memory, up)] = node;
    parent->splay[side] = child->splay[!side];
    if (parent->splay[side])
        image_node_at(memory, parent->splay[side])->up = up;
    child->splay[!side] = up;
    child->up = parent->up;
    parent->up = node;
}

static void splay(image *memory, node_ref node) {
    while (!is_splay_root(memory, node)) {
        node_ref parent = image_node_at(memory, node)->up;
        if (!is_splay_root(memory, parent)) {
            bool in_line = side_of(memory, node) == side_of(memory, parent);
            rotate_up(memory, in_line ? parent : node);
        }
        rotate_up(memory, node);
    }
}

/* Makes one path of the way from the top to `node`, with `node` as its splay root. */
static void expose(image *memory, node_ref node) {
    node_ref lower = 0;
    for (node_ref at = node; at; at = image_node_at(memory, at)->up) {
        splay(memory, at);
        image_node_at(memory, at)->splay[BELOW] = lower;
        lower = at;
    }
    splay(memory, node);
}

void forest_link(image *memory, node_ref child, node_ref parent) {
    expose(memory, child);
    assert(!image_node_at(memory, child)->splay[ABOVE]);
    expose(memory, parent);
    image_node_at(memory, child)->up = parent;
}

void forest_cut(image *memory, node_ref child) {
    expose(memory, child);
    image_node *node = image_node_at(memory, child);
    if (node->splay[ABOVE])
        image_node_at(memory, node->splay[ABOVE])->up = 0;
    node->splay[ABOVE] = 0;
}

node_ref forest_top(image *memory, node_ref node) {
    expose(memory, node);
    while (image_node_at(memory, node)->splay[ABOVE])
        node = image_node_at(memory, node)->splay[ABOVE];
    splay(memory, node);
    return node;
}
