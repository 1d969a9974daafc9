/* Lists and hash tables: each chain has a row, and under it one for its nodes that are not linked.
 * Those keep a column of their own, so a node that is unlinked drops out and nothing else moves. */
#include <string.h>

#include "cli/view/picture/layout.h"

typedef struct {
    node_order nodes;
    picture_node *table; /* that it hangs from, or NULL */
    picture_link *bucket;
} chain;

typedef struct {
    picture *of;
    ARRAY(chain) chains; /* while they are gathered, a node's `row` is its chain's number */
} planner;

static void put_at(planner *self, size_t number, size_t place, picture_node *node) {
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
static void follow(planner *self, picture_node *node) {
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

static void gather_linked(planner *self, const node_order *by_key) {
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
static bool put_loose(planner *self, picture_node *node, bool by_key) {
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

static void gather_loose(planner *self, const node_order *by_key) {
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

void lay_out_chains(picture *self) {
    planner plan = {.of = self};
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
