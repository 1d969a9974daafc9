/* Each tree is cut into paths, and each path is a splay tree ordered by depth, with `above` and
 * `below` as its children. `up` is the splay parent or, at a splay root, what the path hangs from.
 */
#include "sp_audit/image/forest.h"

#include <assert.h>

static bool is_splay_root(const image *memory, node_ref node) {
    node_ref up = image_node_at(memory, node)->up;
    return !up ||
           (image_node_at(memory, up)->above != node && image_node_at(memory, up)->below != node);
}

static bool hangs_above(const image *memory, node_ref node) {
    return image_node_at(memory, image_node_at(memory, node)->up)->above == node;
}

static node_ref *side_of(const image *memory, node_ref node, bool above) {
    image_node *of = image_node_at(memory, node);
    return above ? &of->above : &of->below;
}

static void rotate_up(image *memory, node_ref node) {
    node_ref parent = image_node_at(memory, node)->up;
    node_ref grandparent = image_node_at(memory, parent)->up;
    bool above = hangs_above(memory, node);
    if (!is_splay_root(memory, parent))
        *side_of(memory, grandparent, hangs_above(memory, parent)) = node;
    node_ref moved = *side_of(memory, node, !above);
    *side_of(memory, parent, above) = moved;
    if (moved)
        image_node_at(memory, moved)->up = parent;
    *side_of(memory, node, !above) = parent;
    image_node_at(memory, parent)->up = node;
    image_node_at(memory, node)->up = grandparent;
}

static void splay(image *memory, node_ref node) {
    while (!is_splay_root(memory, node)) {
        node_ref parent = image_node_at(memory, node)->up;
        if (!is_splay_root(memory, parent)) {
            bool in_line = hangs_above(memory, node) == hangs_above(memory, parent);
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
        image_node_at(memory, at)->below = lower;
        lower = at;
    }
    splay(memory, node);
}

void forest_link(image *memory, node_ref child, node_ref parent) {
    expose(memory, child);
    assert(!image_node_at(memory, child)->above);
    expose(memory, parent);
    image_node_at(memory, child)->up = parent;
}

void forest_cut(image *memory, node_ref child) {
    expose(memory, child);
    image_node *node = image_node_at(memory, child);
    if (node->above)
        image_node_at(memory, node->above)->up = 0;
    node->above = 0;
}

node_ref forest_top(image *memory, node_ref node) {
    expose(memory, node);
    while (image_node_at(memory, node)->above)
        node = image_node_at(memory, node)->above;
    splay(memory, node);
    return node;
}
