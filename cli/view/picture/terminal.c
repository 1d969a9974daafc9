/* A picture as lines of text. */
#include <string.h>

#include "cli/common/terminal.h"
#include "cli/view/picture/picture.h"

enum { MARGIN = 2 };

typedef struct {
    text *out;
    const picture *of;
    bool *drawn;
    text row, below; /* a line of nodes, and the threads that stand on them */
    bool any_mark, any_lock, any_shared, any_visitor;
} sheet;

static bool *drawn(const sheet *self, const picture_node *node) {
    return &self->drawn[node - self->of->nodes.items];
}

static void add_threads(text *to, const thread_list *threads, const char *between) {
    ARRAY_EACH(thread, threads)
        text_add(to, "%s%s", thread == threads->items ? "" : between, thread_name(*thread).letters);
}

static void add_name(sheet *self, text *to, const picture_node *node) {
    text_add_styled(to, node->marked ? RED : PLAIN, "%s%s%s", node->name, node->marked ? "✗" : "",
                    node->freed ? "(freed)" : "");
    self->any_mark |= node->marked;
}

static void add_node(sheet *self, text *to, const picture_node *node) {
    add_name(self, to, node);
    ARRAY_EACH(lock, &node->locks) {
        text_add_styled(to, YELLOW, lock->shared ? "{%s}" : "[%s]",
                        thread_name(lock->thread).letters);
        *(lock->shared ? &self->any_shared : &self->any_lock) = true;
    }
}

static void end_row(sheet *self) {
    text_add(self->out, "%s\n", text_string(&self->row));
    if (self->below.length)
        text_add(self->out, "%s\n", text_string(&self->below));
    text_clear(&self->row);
    text_clear(&self->below);
}

static void point_at(sheet *self, const thread_list *visitors, size_t column) {
    if (!visitors->count)
        return;
    text names = {0};
    add_threads(&names, visitors, ",");
    text_add_string(&self->below, self->below.length ? " " : "");
    text_pad(&self->below, column);
    text_add_styled(&self->below, CYAN, "▲%s", text_string(&names));
    text_free(&names);
    self->any_visitor = true;
}

/* A node that has its own place elsewhere is only named. */
static void put_node(sheet *self, const picture_node *node, bool in_full) {
    text label = {0};
    (in_full ? add_node : add_name)(self, &label, node);
    size_t column = display_width(text_string(&self->row));
    if (column > 2 * MARGIN &&
        column + display_width(text_string(&label)) + strlen(" -> ") > terminal_width()) {
        end_row(self);
        text_pad(&self->row, column = 2 * MARGIN);
    }
    text_add_string(&self->row, text_string(&label));
    text_free(&label);
    if (in_full) {
        point_at(self, &node->visitors, column);
        *drawn(self, node) = true;
    }
}

static void put_chain(sheet *self, const picture_node *node) {
    for (;;) {
        bool first_time = !*drawn(self, node);
        put_node(self, node, first_time);
        const picture_link *next = first_forward_link(node);
        if (!first_time || !next)
            return;
        text_add_string(&self->row, " → ");
        if (node->state != NODE_LINKED) {
            put_node(self, next->to, false);
            return;
        }
        node = next->to;
    }
}

/* A root that only points at the head sentinel says nothing. */
static bool is_idle_root(const picture_node *node) {
    const picture_link *next = first_forward_link(node);
    return node->root && !node->has_key && !node->locks.count && !node->visitors.count && next &&
           next->to->has_key && next->to->key == KEY_MINUS_INFINITY;
}

static void put_row(sheet *self, const picture_node *node, bool first) {
    text_pad(&self->row, MARGIN);
    if (node->state != NODE_LINKED)
        text_add(&self->row, "%s: ", node_state_name(node->state));
    else if (!first)
        text_add_string(&self->row, "also: ");
    put_chain(self, node);
    if (node->holders.count) {
        text_add_string(&self->row, "   held by ");
        add_threads(&self->row, &node->holders, ", ");
    }
    end_row(self);
}

static void put_legend(sheet *self) {
    text legend = {0};
    text_add(&legend, "%s%s%s%s", self->any_mark ? "   ✗ marked" : "",
             self->any_lock ? "   [A] locked by A" : "",
             self->any_shared ? "   {A} read-locked by A" : "",
             self->any_visitor ? "   ▲A A is here" : "");
    if (legend.length) {
        text_add_styled(self->out, DIM, "%s", text_string(&legend) + 1);
        text_add_string(self->out, "\n");
    }
    text_free(&legend);
}

void view_picture(text *out, const picture *self) {
    sheet page = {.out = out, .of = self, .drawn = allocate(self->nodes.count, sizeof(bool))};
    bool first = true;
    ARRAY_EACH(node, &self->nodes) {
        if (*drawn(&page, node) || is_idle_root(node))
            continue;
        put_row(&page, node, first);
        first = false;
    }
    if (first)
        text_add_string(out, "  no structure to draw: the trace has no root node\n");
    put_legend(&page);
    free(page.drawn);
    text_free(&page.row);
    text_free(&page.below);
}
