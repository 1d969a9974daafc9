/* A skip list: a line a level, with each tower in a column. One too wide goes on below. */
#include "cli/view/picture/terminal/canvas.h"

enum { FIRST_COLUMN = 6, ARROW_WIDTH = 3 };

typedef struct {
    const picture_node *node;
    text foot; /* its label on level 0, which is its widest but for a tag */
    size_t start;
    uint64_t levels;  /* a bit for each on which a walk comes to it */
    uint64_t passing; /* and for each on which a link goes from or past it to a later tower */
} tower;
typedef ARRAY(tower) tower_list;

static void find_levels(tower_list *towers) {
    ARRAY_EACH(each, towers) {
        uint64_t own =
            each->node->height < 64 ? (UINT64_C(1) << each->node->height) - 1 : UINT64_MAX;
        if (each == towers->items || !each->levels)
            each->levels = own | 1;
        ARRAY_EACH(link, &each->node->links) {
            uint64_t level = link->index < 64 ? UINT64_C(1) << link->index : 0;
            if (link->role != LINK_NEXT || !link->to || !(each->levels & level))
                continue;
            tower *end = each + 1, *past = towers->items + towers->count;
            while (end < past && end->node != link->to)
                end++;
            if (end == past)
                continue;
            end->levels |= level;
            for (tower *between = each; between < end; between++)
                between->passing |= level;
        }
    }
}

static void draw_line(text *row, size_t end, bool arrives) {
    for (size_t column = display_width(text_string(row)); column + 2 < end; column++)
        text_add_string(row, "─");
    text_add_string(row, arrives ? "→ " : "──");
}

static void put_cell(canvas *self, const tower *which, size_t level) {
    const picture_link *link = find_link(which->node, LINK_NEXT, level);
    if (level == 0) {
        put_node(self, which->node);
    } else {
        text_add_safe(&self->row, which->node->cells.items[0]);
        add_tag(self, &self->row, link ? link->tag : 0);
    }
    if (!link || (which->passing >> level & 1) || (!link->to && !link->beyond))
        return;
    text_add_string(&self->row, "→"); /* backwards, or out of the picture */
    text_add_safe(&self->row, link->to ? link->to->cells.items[0] : "…");
}

static void draw_level(canvas *self, const tower *first, const tower *past, size_t level,
                       const tower *last_of_all) {
    text_add_styled(&self->row, DIM, "%*zu │ ", MARGIN + 1, level);
    for (const tower *each = first; each < past; each++) {
        bool here = each->levels >> level & 1;
        if (here) {
            text_pad(&self->row, each->start);
            put_cell(self, each, level);
        }
        if (each == last_of_all || !(each->passing >> level & 1))
            continue;
        text_add_string(&self->row, here ? " " : "");
        draw_line(&self->row, each->start + display_width(text_string(&each->foot)) + ARROW_WIDTH,
                  each[1].levels >> level & 1);
    }
    end_row(self);
}

static tower_list find_towers(canvas *self, size_t *height) {
    tower_list towers = {0};
    node_order order = nodes_by_key(self->of);
    ARRAY_EACH(each, &order) {
        if (!is_linked(*each) || !(*each)->height || *is_drawn(self, *each))
            continue;
        ARRAY_PUSH(&towers, (tower){.node = *each});
        text *foot = &ARRAY_LAST(&towers).foot;
        add_node(self, foot, *each, false);
        ARRAY_EACH(link, &(*each)->links)
            if (link->tag && !(*each)->marked && foot->bytes[foot->length - 1] != ' ')
                text_add_string(foot, " ");
        *height = (*each)->height > *height ? (*each)->height : *height;
    }
    ARRAY_FREE(&order);
    find_levels(&towers);
    return towers;
}

void draw_levels(canvas *self) {
    size_t height = 0;
    tower_list towers = find_towers(self, &height);
    for (size_t first = 0, past = 0; first < towers.count; first = past) {
        for (size_t column = FIRST_COLUMN; past < towers.count; past++) {
            towers.items[past].start = column;
            column += display_width(text_string(&towers.items[past].foot)) + ARROW_WIDTH;
            if (column >= terminal_width() && past > first)
                break;
        }
        text_add_string(self->out, first ? "\n" : "");
        for (size_t level = height; level-- > 0;)
            draw_level(self, &towers.items[first], towers.items + past, level,
                       &ARRAY_LAST(&towers));
    }
    ARRAY_EACH(each, &towers)
        text_free(&each->foot);
    ARRAY_FREE(&towers);
}
