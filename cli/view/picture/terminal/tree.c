/* A tree from the top down or, if that is too wide, as an outline. */
#include "cli/view/picture/terminal/canvas.h"

enum { DEEPEST_INDENT = 24 };

typedef struct branch {
    text label;
    size_t depth, start, width;
    struct branch *sides[2];
} branch;

static size_t centre(const branch *self) {
    return self->start + (self->width - 1) / 2;
}

static branch *grow(canvas *self, const picture_link *to, size_t depth, size_t *column);

static branch *grow_side(canvas *self, const picture_node *node, link_role side, size_t depth,
                         size_t *column) {
    const picture_link *link = node ? find_link(node, side, SIZE_MAX) : NULL;
    return link && (link->to || link->beyond) ? grow(self, link, depth + 1, column) : NULL;
}

/* A node that two links lead to, as in the middle of a rotation, is only named the second time. */
static branch *grow(canvas *self, const picture_link *to, size_t depth, size_t *column) {
    branch *made = allocate(1, sizeof *made);
    const picture_node *node = to->to && !*is_drawn(self, to->to) ? to->to : NULL;
    add_tag(self, &made->label, to->tag);
    text_add_string(&made->label, to->tag ? ":" : "");
    if (node) {
        add_node(self, &made->label, node, true);
    } else if (to->to) {
        text_add_string(&made->label, "↗");
        add_name(self, &made->label, to->to);
    } else {
        text_add_string(&made->label, "…");
    }
    made->depth = depth;
    made->width = display_width(text_string(&made->label));
    made->sides[0] = grow_side(self, node, LINK_LEFT, depth, column);
    made->start = *column;
    *column += made->width + 1;
    made->sides[1] = grow_side(self, node, LINK_RIGHT, depth, column);
    return made;
}

static void draw_to(text *row, size_t column) {
    for (size_t at = display_width(text_string(row)); at < column; at++)
        text_add_string(row, "─");
}

static void draw_depth(text *row, const branch *self, size_t depth) {
    if (!self)
        return;
    if (self->depth < depth) {
        draw_depth(row, self->sides[0], depth);
        draw_depth(row, self->sides[1], depth);
        return;
    }
    text_pad(row, self->sides[0] ? centre(self->sides[0]) : self->start);
    text_add_string(row, self->sides[0] ? "┌" : "");
    draw_to(row, self->start);
    text_add_string(row, text_string(&self->label));
    if (self->sides[1]) {
        draw_to(row, centre(self->sides[1]));
        text_add_string(row, "┐");
    }
}

static void draw_top_down(canvas *self, const branch *top) {
    text_clear(&self->row);
    for (size_t depth = 0; draw_depth(&self->row, top, depth), self->row.length; depth++)
        end_row(self);
}

static void draw_outline(canvas *self, const branch *node, const char *indent) {
    text_add_string(&self->row, text_string(&node->label));
    end_row(self);
    for (int side = 0; side < 2; side++) {
        if (!node->sides[side])
            continue;
        bool last = side == 1 || !node->sides[1];
        text_add(&self->row, "%s%s%s ", indent, last ? "└" : "├", side ? "R" : "L");
        if (node->depth >= DEEPEST_INDENT)
            text_add_styled(&self->row, DIM, "depth %zu: ", node->depth + 1);
        char *deeper = format_string("%s%s", indent,
                                     node->depth >= DEEPEST_INDENT ? ""
                                     : last                        ? "  "
                                                                   : "│ ");
        draw_outline(self, node->sides[side], deeper);
        free(deeper);
    }
}

static void free_branch(branch *self) {
    if (!self)
        return;
    free_branch(self->sides[0]);
    free_branch(self->sides[1]);
    text_free(&self->label);
    free(self);
}

void draw_tree(canvas *self, const picture_node *first) {
    size_t column = MARGIN;
    branch *top = grow(self, &(picture_link){.to = (picture_node *)first}, 0, &column);
    if (column <= terminal_width()) {
        draw_top_down(self, top);
    } else {
        text_pad(&self->row, MARGIN);
        draw_outline(self, top, "  ");
    }
    free_branch(top);
}
