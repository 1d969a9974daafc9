/* A tree: a node's column is its place in order, and its row is its depth. */
#include "cli/view/picture/layout.h"

typedef struct {
    size_t column, rows; /* the first that are free */
} tree_cursor;

static picture_node *child(const picture_node *node, link_role role) {
    const picture_link *link = find_link(node, role, SIZE_MAX);
    bool own = link && link->to && !is_placed(link->to) && is_linked(link->to) == is_linked(node);
    return own ? link->to : NULL;
}

/* No deeper than a picture has nodes. */
static void place(tree_cursor *free_space, picture_node *node, size_t row) {
    node->row = row;
    node->rows = 1;
    if (row >= free_space->rows)
        free_space->rows = row + 1;
    picture_node *below = child(node, LINK_NEXT);
    if (below) {
        place(free_space, below, row + 1);
        node->column = below->column;
        return;
    }
    if ((below = child(node, LINK_LEFT)))
        place(free_space, below, row + 1);
    node->column = free_space->column++;
    if ((below = child(node, LINK_RIGHT)))
        place(free_space, below, row + 1);
}

/* That of the last linked node with a key no larger; for a record, of a node that it refers to. */
static size_t column_for(const picture *self, const picture_node *loose) {
    size_t column = 0;
    ARRAY_EACH(link, &loose->links)
        if (!loose->has_key && link->to && is_linked(link->to))
            return link->to->column;
    ARRAY_EACH(node, &self->nodes)
        if (is_linked(node) && node->has_key && node->key <= loose->key && node->column > column)
            column = node->column;
    return loose->has_key ? column : 0;
}

static void place_forest(picture *self, tree_cursor *free_space, bool linked) {
    node_order by_key = nodes_by_key(self);
    bool *follows = find_followers(self);
    size_t top = free_space->rows;
    for (int pass = 0; pass < 2; pass++)
        ARRAY_EACH(each, &by_key) {
            picture_node *node = *each;
            if (is_linked(node) != linked || is_placed(node) ||
                (pass == 0 && follows[node - self->nodes.items]))
                continue;
            if (!linked && column_for(self, node) > free_space->column)
                free_space->column = column_for(self, node);
            place(free_space, node, top);
            free_space->column += linked ? 1 : 2; /* room for the words under a loose node */
        }
    free(follows);
    ARRAY_FREE(&by_key);
}

void lay_out_tree(picture *self) {
    tree_cursor free_space = {0};
    place_forest(self, &free_space, true);
    free_space.column = 0;
    place_forest(self, &free_space, false);
}
