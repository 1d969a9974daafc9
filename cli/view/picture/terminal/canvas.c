#include "cli/view/picture/terminal/canvas.h"

#include <string.h>

bool *is_drawn(const canvas *self, const picture_node *node) {
    return &self->drawn[node - self->of->nodes.items];
}

void add_name(canvas *self, text *to, const picture_node *node) {
    bool is_array =
        node->cells.count > 1 || (!node->has_key && strcmp(node->cells.items[0], node->name) != 0);
    bool encircled = node->round && !structures[self->of->of->header.structure].moves_keys;
    text name = {0};
    text_add_string(&name, is_array ? "⟨" : encircled ? "(" : "");
    ARRAY_EACH(cell, &node->cells)
        text_add(&name, "%s%s", cell == node->cells.items ? "" : " ", *cell);
    text_add_string(&name, is_array ? "⟩" : encircled ? ")" : "");
    text_add_styled(to, node->marked ? RED : PLAIN, "%s%s%s", text_string(&name),
                    node->marked ? "✗" : "", node->freed ? "(freed)" : "");
    text_free(&name);
    self->signs |= (node->marked ? SIGN_MARK : 0) | (encircled ? SIGN_ROUTER : 0);
}

void add_tag(canvas *self, text *to, uint32_t tag) {
    if (tag == 1)
        text_add_styled(to, RED, "✗");
    else if (tag)
        text_add_styled(to, RED, "|%u", tag);
    self->signs |= tag == 1 ? SIGN_MARK : 0;
}

static void add_visitors(text *to, const char *pointer, const picture_node *node) {
    text names = {0};
    add_thread_names(&names, &node->visitors, ",");
    text_add_styled(to, CYAN, "%s%s", pointer, text_string(&names));
    text_free(&names);
}

void add_node(canvas *self, text *to, const picture_node *node, bool with_visitors) {
    add_name(self, to, node);
    bool hides_number = node->name[0] == '#' && strcmp(node->cells.items[0], node->name) != 0;
    if (hides_number && (node->visitors.count || node->locks.count))
        text_add_styled(to, DIM, "%s", node->name); /* as event lines call a router or an array */
    ARRAY_EACH(link, &node->links)
        if (link->role == LINK_ASIDE && link->tag)
            text_add_styled(to, YELLOW, "{%s|%u}", link->field, link->tag);
    if (!is_set_structure(self->of->of->header.structure) && !node->has_key)
        ARRAY_EACH(note, &node->notes)
            text_add_styled(to, DIM, "{%s}", *note);
    ARRAY_EACH(lock, &node->locks) {
        text label = {0};
        add_lock_label(&label, self->of, lock);
        text_add_styled(to, YELLOW, "[%s]", text_string(&label));
        text_free(&label);
        self->signs |= SIGN_LOCK;
    }
    if (with_visitors && node->visitors.count) {
        add_visitors(to, "◀", node);
        self->signs |= SIGN_BESIDE;
    }
    *is_drawn(self, node) = true;
}

void end_row(canvas *self) {
    text_add(self->out, "%s\n", text_string(&self->row));
    if (self->below.length)
        text_add(self->out, "%s\n", text_string(&self->below));
    text_clear(&self->row);
    text_clear(&self->below);
}

void put_node(canvas *self, const picture_node *node) {
    text label = {0};
    add_node(self, &label, node, false);
    size_t column = display_width(text_string(&self->row));
    if (column > 2 * MARGIN &&
        column + display_width(text_string(&label)) + strlen(" -> ") > terminal_width()) {
        end_row(self);
        text_pad(&self->row, column = 2 * MARGIN);
    }
    text_add_string(&self->row, text_string(&label));
    text_free(&label);
    if (!node->visitors.count)
        return;
    text_add_string(&self->below, self->below.length ? " " : "");
    text_pad(&self->below, column);
    add_visitors(&self->below, "▲", node);
    self->signs |= SIGN_UNDER;
}
