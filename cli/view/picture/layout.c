/* What the layouts share, and the simplest of them: a skip list's towers, in order of key. */
#include "cli/view/picture/layout.h"

static int rank_of(const picture_node *node) {
    return node->has_key ? 1 : node->root ? 0 : 2;
}

static int by_key(const void *one, const void *other) {
    const picture_node *first = *(picture_node *const *)one;
    const picture_node *second = *(picture_node *const *)other;
    int order = rank_of(first) - rank_of(second);
    if (!order && first->has_key)
        order = key_order(&first->key, &second->key);
    return order ? order : (first->ref > second->ref) - (first->ref < second->ref);
}

node_order nodes_by_key(const picture *self) {
    node_order order = {0};
    ARRAY_EACH(node, &self->nodes)
        ARRAY_PUSH(&order, node);
    if (order.count)
        qsort(order.items, order.count, sizeof(picture_node *), by_key);
    return order;
}

bool *find_followers(const picture *self) {
    bool *follows = allocate(self->nodes.count, sizeof(bool));
    ARRAY_EACH(node, &self->nodes)
        ARRAY_EACH(link, &node->links)
            if (link->to && link->role != LINK_ASIDE && is_linked(link->to) == is_linked(node))
                follows[link->to - self->nodes.items] |= !link->to->root;
    return follows;
}

static size_t own_height(const picture_node *node) {
    enum { TALLEST = 64 };
    size_t height = 0;
    ARRAY_EACH(link, &node->links)
        if (link->role == LINK_NEXT && link->index >= height && link->index < TALLEST)
            height = link->index + 1;
    return height;
}

static bool is_sentinel(const picture_node *node) {
    return node->has_key ? node->key == KEY_MINUS_INFINITY || node->key == KEY_PLUS_INFINITY
                         : node->root && own_height(node) > 1;
}

void lay_out_towers(picture *self) {
    size_t levels = 1, column = 0;
    ARRAY_EACH(node, &self->nodes)
        if (!is_sentinel(node) && own_height(node) > levels)
            levels = own_height(node);
    node_order order = nodes_by_key(self);
    ARRAY_EACH(each, &order) {
        picture_node *node = *each;
        node->height = is_sentinel(node) ? levels : node->has_key ? own_height(node) : 0;
        node->column = column++;
        node->row = !is_linked(node);
        node->rows = 1;
        ARRAY_EACH(link, &node->links)
            link->hidden |= link->role == LINK_NEXT && link->index >= levels;
    }
    ARRAY_FREE(&order);
}
