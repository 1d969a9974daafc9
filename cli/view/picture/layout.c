#include "cli/view/picture/layout.h"

#include <assert.h>
#include <string.h>

/* What the layouts share, and the simplest of them: a skip list's towers, in order of key. */

/* A layout gives every node at least one row, so 0 says that it has not come to it yet. */
static bool is_placed(const picture_node *node) {
    return node->rows != 0;
}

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
    ARRAY_SORT(&order, by_key);
    return order;
}

/* For each node, whether a walk comes to it from another of the picture that is as linked, or as
 * unlinked, as it is. The caller frees it. */
static bool *find_followers(const picture *self) {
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

static void lay_out_towers(picture *self) {
    size_t levels = self->least_levels ? self->least_levels : 1, column = 0;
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

/* Lists and hash tables: each chain has a row, and under it one for its nodes that are not linked.
 * Those keep a column of their own, so a node that is unlinked drops out and nothing else moves. */

typedef struct {
    node_order nodes;
    picture_node *table; /* that it hangs from, or NULL */
    picture_link *bucket;
} chain;

typedef struct {
    picture *of;
    ARRAY(chain) chains; /* while they are gathered, a node's `row` is its chain's number */
} chain_layout;

static void put_at(chain_layout *self, size_t number, size_t place, picture_node *node) {
    node_order *nodes = &self->chains.items[number].nodes;
    ARRAY_PUSH(nodes, node);
    memmove(&nodes->items[place + 1], &nodes->items[place],
            (nodes->count - 1 - place) * sizeof(picture_node *));
    nodes->items[place] = node;
    node->row = number;
    node->rows = 1;
}

static picture_node *successor(const picture_node *node) {
    const picture_link *next = find_link(node, LINK_NEXT, 0);
    return next ? next->to : NULL;
}

/* Continues the latest chain. */
static void follow(chain_layout *self, picture_node *node) {
    for (; node && is_linked(node) && !is_placed(node); node = successor(node)) {
        put_at(self, self->chains.count - 1, ARRAY_LAST(&self->chains).nodes.count, node);
        if (!find_link(node, LINK_BUCKET, SIZE_MAX))
            continue;
        size_t buckets = 0;
        ARRAY_EACH(link, &node->links) {
            if (link->role != LINK_BUCKET)
                continue;
            if (buckets++)
                ARRAY_PUSH(&self->chains, (chain){0});
            ARRAY_LAST(&self->chains).table = node;
            ARRAY_LAST(&self->chains).bucket = link;
            if (link->to && !find_link(link->to, LINK_BUCKET, SIZE_MAX))
                follow(self, link->to);
        }
        return;
    }
}

static void gather_linked(chain_layout *self, const node_order *by_key) {
    bool *follows = find_followers(self->of);
    bool in_one_row = self->of->left_out && structures[self->of->of->header.structure].is_chain;
    for (int pass = 0; pass < 2; pass++)
        ARRAY_EACH(each, by_key) {
            if (!is_linked(*each) || is_placed(*each) ||
                (pass == 0 && follows[*each - self->of->nodes.items]))
                continue;
            if (!in_one_row || !self->chains.count)
                ARRAY_PUSH(&self->chains, (chain){0});
            follow(self, *each);
        }
    free(follows);
}

static bool comes_after(const picture_node *node, const picture_node *other) {
    return node->has_key && other->has_key && node->key > other->key;
}

static size_t place_in(const node_order *nodes, const picture_node *node) {
    size_t place = 0;
    while (nodes->items[place] != node)
        place++;
    return place;
}

/* Beside the node that it points to or, in a sorted list, by its key. */
static bool put_loose(chain_layout *self, picture_node *node, bool by_key) {
    const picture_node *next = successor(node);
    bool sorted = structures[self->of->of->header.structure].is_chain && self->chains.count;
    if (next && is_placed(next)) {
        size_t place = place_in(&self->chains.items[next->row].nodes, next);
        put_at(self, next->row, place + (sorted && comes_after(node, next)), node);
    } else if (by_key && sorted && node->has_key) {
        const node_order *nodes = &self->chains.items[0].nodes;
        size_t place = 0;
        while (place < nodes->count && !comes_after(nodes->items[place], node))
            place++;
        put_at(self, 0, place, node);
    }
    return is_placed(node);
}

static void gather_loose(chain_layout *self, const node_order *by_key) {
    for (bool more = true; more;) {
        more = false;
        for (size_t i = by_key->count; i > 0; i--)
            more |=
                !is_placed(by_key->items[i - 1]) && put_loose(self, by_key->items[i - 1], false);
    }
    size_t strays = self->chains.count;
    ARRAY_EACH(each, by_key) {
        if (is_placed(*each) || put_loose(self, *each, true))
            continue;
        ARRAY_RESIZE(&self->chains, strays + 1);
        put_at(self, strays, self->chains.items[strays].nodes.count, *each);
    }
}

/* Returns the next free row. */
static size_t place_chain(const chain *self, size_t row) {
    bool any_linked = self->table != NULL, any_loose = false;
    bool has_table = false;
    ARRAY_EACH(each, &self->nodes) {
        any_linked |= is_linked(*each);
        any_loose |= !is_linked(*each);
        has_table |= *each == self->table;
    }
    size_t column = self->table && !has_table ? self->table->column + 1 : !any_linked && row;
    ARRAY_EACH(each, &self->nodes) {
        (*each)->column = column++;
        (*each)->row = row + (any_linked && !is_linked(*each));
    }
    if (self->table) {
        self->bucket->row = row - self->table->row;
        self->table->rows = self->bucket->row + 1;
    }
    return row + any_linked + any_loose;
}

static void lay_out_chains(picture *self) {
    chain_layout plan = {.of = self};
    node_order by_key = nodes_by_key(self);
    gather_linked(&plan, &by_key);
    gather_loose(&plan, &by_key);
    size_t row = 0;
    ARRAY_EACH(each, &plan.chains) {
        row = place_chain(each, row);
        ARRAY_FREE(&each->nodes);
    }
    ARRAY_FREE(&plan.chains);
    ARRAY_FREE(&by_key);
}

/* A tree: a node's column is its place in order, and its row is its depth. */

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

static void lay_out_tree(picture *self) {
    tree_cursor free_space = {0};
    place_forest(self, &free_space, true);
    free_space.column = 0;
    place_forest(self, &free_space, false);
}

void lay_out_picture(picture *self) {
    if (is_tree(self->of))
        lay_out_tree(self);
    else if (structures[self->of->header.structure].has_levels)
        lay_out_towers(self);
    else
        lay_out_chains(self);
    ARRAY_EACH(node, &self->nodes)
        assert(is_placed(node));
}
