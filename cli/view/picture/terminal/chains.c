/* A list on a line, and a hash table with a line for each bucket. */
#include "cli/view/picture/terminal/canvas.h"

/* Returns the table of buckets at which it ends, if it does. */
static const picture_node *put_chain(canvas *self, const picture_node *node) {
    for (;;) {
        put_node(self, node);
        if (find_link(node, LINK_BUCKET, SIZE_MAX))
            return node;
        const picture_link *next = find_link(node, LINK_NEXT, 0);
        if (!next || (!next->to && !next->beyond))
            return NULL;
        text_add_string(&self->row, next->to ? " → " : " → …");
        if (!next->to)
            return NULL;
        if (*is_drawn(self, next->to)) {
            add_name(self, &self->row, next->to);
            return NULL;
        }
        node = next->to;
    }
}

static void put_bucket(canvas *self, const picture_link *bucket, int digits) {
    text_pad(&self->row, MARGIN);
    text_add_styled(&self->row, DIM, "%*zu │ ", digits, bucket->index);
    if (!bucket->to)
        text_add_string(&self->row, bucket->beyond ? "…" : "·");
    else if (*is_drawn(self, bucket->to))
        add_name(self, &self->row, bucket->to);
    else
        put_chain(self, bucket->to);
    end_row(self);
}

void draw_chain(canvas *self, const picture_node *first) {
    const picture_node *table = put_chain(self, first);
    if (table && table == first && first->root && !first->locks.count && !first->visitors.count)
        text_clear(&self->row);
    else
        end_row(self);
    if (!table)
        return;
    int digits = 1;
    ARRAY_EACH(link, &table->links)
        if (link->role == LINK_BUCKET)
            digits = snprintf(NULL, 0, "%zu", link->index);
    ARRAY_EACH(link, &table->links)
        if (link->role == LINK_BUCKET)
            put_bucket(self, link, digits);
}
