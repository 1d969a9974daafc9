/* The whole drawing: the structure, then each node that is outside it, then the legend. */
#include "cli/view/picture/terminal/canvas.h"

/* A root block that only points at a sentinel says nothing. */
static bool is_idle_root(const picture *self, const picture_node *node) {
    const picture_link *next = find_link(node, LINK_NEXT, 0);
    if (!node->root || node->has_key || node->height || node->locks.count || node->visitors.count ||
        !next || !next->to)
        return false;
    return is_tree(self->of) || (next->to->has_key && next->to->key == KEY_MINUS_INFINITY);
}

static void draw_linked(canvas *self, const picture_node *node) {
    bool is_chain =
        !is_tree(self->of->of) && !structures[self->of->of->header.structure].has_levels;
    bool has_branches =
        find_link(node, LINK_LEFT, SIZE_MAX) || find_link(node, LINK_RIGHT, SIZE_MAX);
    if (node->height) {
        draw_levels(self);
        return;
    }
    if (is_tree(self->of->of) && (node->has_key || has_branches)) {
        draw_tree(self, node);
        return;
    }
    text_pad(&self->row, MARGIN);
    text_add_string(&self->row, self->of->left_out && !node->root && node->column ? "… → " : "");
    ARRAY_EACH(link, &self->of->nodes.items[0].links)
        if (link->role == LINK_ASIDE && link->to == node)
            text_add_styled(&self->row, DIM, "%s: ", link->field);
    if (is_chain) {
        draw_chain(self, node);
    } else {
        put_node(self, node);
        end_row(self);
    }
}

static void draw_loose(canvas *self, const picture_node *node) {
    text_add(&self->row, "%*s%s: ", MARGIN, "", node_state_name(node->state));
    put_node(self, node);
    const char *between = " → ";
    ARRAY_EACH(link, &node->links) {
        if (!link->to || link->hidden)
            continue;
        text_add_string(&self->row, between);
        if (link->role != LINK_NEXT)
            text_add_styled(&self->row, DIM, "%s ", link->field);
        add_name(self, &self->row, link->to);
        between = ", ";
    }
    if (node->holders.count) {
        text_add_string(&self->row, "   held by ");
        add_thread_names(&self->row, &node->holders, ", ");
    }
    end_row(self);
}

static void put_legend(canvas *self) {
    const char *unkeyed =
        is_tree(self->of->of) ? "(n) routes, and holds no key" : "(#n) holds no key";
    const char *const meanings[] = {"✗ marked", "[A] locked by A", "▲A A is here", "◀A A is here",
                                    unkeyed};
    text legend = {0};
    for (size_t i = 0; i < COUNT_OF(meanings); i++)
        if (self->signs >> i & 1)
            text_add(&legend, "   %s", meanings[i]);
    if (self->of->left_out) {
        text_add_string(&legend, "   … ");
        text_add_count(&legend, self->of->left_out, "node left out", "nodes left out");
    }
    if (legend.length) {
        text_add_styled(self->out, DIM, "%s", text_string(&legend) + 1);
        text_add_string(self->out, "\n");
    }
    text_free(&legend);
}

/* Linked nodes first, and each before those that it leads to. */
static int in_reading_order(const void *one, const void *other) {
    const picture_node *first = *(picture_node *const *)one;
    const picture_node *second = *(picture_node *const *)other;
    if (is_linked(first) != is_linked(second))
        return is_linked(first) ? -1 : 1;
    if (first->row != second->row)
        return first->row < second->row ? -1 : 1;
    return (first->column > second->column) - (first->column < second->column);
}

void view_picture(text *out, const picture *self) {
    canvas page = {.out = out, .of = self, .drawn = allocate(self->nodes.count, sizeof(bool))};
    node_order order = nodes_by_key(self);
    if (order.count)
        qsort(order.items, order.count, sizeof(picture_node *), in_reading_order);
    else
        text_add_string(out, "  no structure to draw: the trace has no root node\n");
    ARRAY_EACH(each, &order) {
        if (!is_linked(*each))
            draw_loose(&page, *each);
        else if (!*is_drawn(&page, *each) && !is_idle_root(self, *each))
            draw_linked(&page, *each);
    }
    put_legend(&page);
    ARRAY_FREE(&order);
    free(page.drawn);
    text_free(&page.row);
    text_free(&page.below);
}
